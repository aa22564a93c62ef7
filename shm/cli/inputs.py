"""How a command shows the inputs that a test rests on."""

from shm.project.basis import Basis


def print_basis(basis: Basis) -> None:
    print("\nInputs, as typed and in brackets as understood")
    for table, keys in basis.tables.items():
        print(f"  {table}: {keys}")
    for remark in basis.remarks:
        print(f"  Warning: {remark}")
