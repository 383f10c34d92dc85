package dev.granary.files.internal.load;

import dev.granary.schema.Column;
import java.util.BitSet;
import java.util.List;

/** A plan, and which of its source's rows are left out, counted from 0. */
record Load(Plan plan, BitSet rejected) {
  long rows() {
    return plan.survey().rows() - rejected.cardinality();
  }

  RowPass open() {
    return open(plan.filledColumns());
  }

  RowPass open(List<Column> columns) {
    return new RowPass(plan.survey(), columns, rejected);
  }
}
