"""`make bench`: the solver's benchmarks, one after another. Run it on an otherwise idle machine."""

from benchmarks import curves, roads, scale, shapes, street_turns

if __name__ == "__main__":
    scale.main()
    print()
    curves.main()
    print()
    shapes.main()
    print()
    roads.main()
    print()
    street_turns.main()
