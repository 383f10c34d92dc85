package dev.granary.internal.query;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.LimitExceededException;
import dev.granary.schema.Column;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Follows a name such as {@code album.artist.name} through references. */
public record Paths(Function<String, Table> tables, UnaryOperator<String> naming) {
  /** SQLite joins at most 64 tables. */
  private static final int LONGEST = 32;

  /**
   * Where a name leads.
   *
   * @param name with each part as the tables spell it
   */
  public record Path(String name, List<Reference> references, Column column) {}

  /** A name that leads nowhere is bad input. */
  public Path resolve(Table start, String name) {
    Table table = start;
    String rest = name;
    StringBuilder spelled = new StringBuilder();
    List<Reference> references = new ArrayList<>();
    for (int dot = rest.indexOf('.');
        dot >= 0 && own(table, rest).isEmpty();
        dot = rest.indexOf('.', dot + 1)) {
      Optional<String> column = own(table, rest.substring(0, dot));
      List<Reference> ways = column.isPresent() ? from(table, column.get()) : List.of();
      if (ways.size() > 1) {
        throw new BadInputException(
            "The path %s is ambiguous: column %s of table %s is in several references."
                .formatted(quote(name), quote(column.orElseThrow()), quote(table.name())));
      }
      if (references.size() == LONGEST) {
        throw new LimitExceededException("A path follows at most " + LONGEST + " references.");
      }
      if (ways.size() == 1) {
        spelled.append(column.orElseThrow()).append('.');
        references.add(ways.get(0));
        table = tables.apply(ways.get(0).target());
        rest = rest.substring(dot + 1);
        dot = -1;
      }
    }
    Column column = table.column(own(table, rest).orElse(rest));
    return new Path(spelled + column.name(), references, column);
  }

  /**
   * The column of that name or, as a {@link dev.granary.query.Property} names it, of that
   * component.
   */
  public Optional<String> own(Table table, String name) {
    return table.hasColumn(name)
        ? Optional.of(name)
        : Optional.of(naming.apply(name)).filter(table::hasColumn);
  }

  /** The references from a column alone, or else those of which it is a part. */
  private static List<Reference> from(Table table, String column) {
    List<Reference> all =
        table.references().stream()
            .filter(reference -> reference.columns().contains(column))
            .toList();
    List<Reference> alone =
        all.stream().filter(reference -> reference.columns().size() == 1).toList();
    return alone.isEmpty() ? all : alone;
  }
}
