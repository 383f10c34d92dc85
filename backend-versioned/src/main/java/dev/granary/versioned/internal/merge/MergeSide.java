package dev.granary.versioned.internal.merge;

/** The three versions that a merge compares. */
enum MergeSide {
  BASE("b"),
  OURS("o"),
  THEIRS("t");

  /** What queries call its row. */
  final String alias;

  MergeSide(String alias) {
    this.alias = alias;
  }
}
