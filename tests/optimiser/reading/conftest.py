import pytest

import optimiser


@pytest.fixture
def components(tmp_path):
    """Load a components file; gives the study."""

    def load(content, name="parts.csv", sheet="", **keys):
        if content is not None:
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        study = {"kind": "redundancy", "minimise": "cost", "at_least": {"availability": 0.9}}
        return optimiser.load({**study, "components": f"{tmp_path / name}{sheet}", **keys})

    return load


@pytest.fixture
def errors():
    """The messages with which a call is refused."""

    def refused(call, *arguments, **keys):
        with pytest.raises(optimiser.StudyError) as error:
            call(*arguments, **keys)
        assert error.value.faults
        return str(error.value)

    return refused
