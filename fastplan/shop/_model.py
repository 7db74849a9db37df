from fastplan.shop._plant import Plant


class Model: ...


def compile_model(plant: Plant) -> Model:
    return Model()
