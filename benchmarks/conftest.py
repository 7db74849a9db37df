def pytest_addoption(parser):
    parser.addoption("--small", action="store_true", help="Run every contender on a small input.")
