"""The kernels' random generator."""

_WORD = 2**64 - 1


class SplitMix:
    def __init__(self, seed: int) -> None:
        self.state = seed

    def bits(self) -> int:
        z = self.state = (self.state + 0x9E3779B97F4A7C15) & _WORD
        z = ((z ^ (z >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
        z = ((z ^ (z >> 27)) * 0x94D049BB133111EB) & _WORD
        return z ^ (z >> 31)

    def below(self, count: int) -> int:
        return ((self.bits() >> 32) * count) >> 32

    def fraction(self) -> float:
        return (self.bits() >> 11) / 2**53
