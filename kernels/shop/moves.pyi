from fastplan._kernels.shop.draft import Draft

class Moves:
    def __init__(self, draft: Draft, seed: int) -> None: ...
