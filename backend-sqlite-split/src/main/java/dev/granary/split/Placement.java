package dev.granary.split;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.Arrays;
import java.util.List;

/** Which file holds a table's rows. A store describes each table with one of these as its label. */
public enum Placement {
  /** In the release, and read-only. In a release, this is what a table without a mark is. */
  IMMUTABLE("immutable"),
  /** In the mutable file, which a deploy resets to the rows that the release was built with. */
  MUTABLE("mutable"),
  /** Shipped rows in the release and users' rows in the mutable file, read as one table. */
  MIXED("mixed");

  /** The table annotation that holds a mark. Outside a {@link ReleaseBuilder} it moves nothing. */
  public static final String ANNOTATION = "sqlite-split.placement";

  private final String label;

  Placement(String label) {
    this.label = label;
  }

  /** Reads a label, or {@code transient-mutable} for {@link #MUTABLE}. Any other is bad input. */
  public static Placement of(String mark) {
    List<String> labels = Arrays.stream(values()).map(Placement::label).toList();
    int index = labels.indexOf(mark.equals("transient-mutable") ? MUTABLE.label : mark);
    if (index < 0) {
      throw new BadInputException(
          "Unknown placement " + Names.quote(mark) + ". " + Names.suggest(mark, labels));
    }
    return values()[index];
  }

  public String label() {
    return label;
  }

  /** Returns the definition with this mark. */
  public Table mark(Table table) {
    return table.annotate(ANNOTATION, Json.of(label));
  }
}
