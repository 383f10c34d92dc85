package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.infer.TypeChoice;
import dev.granary.files.internal.read.Cell;
import dev.granary.files.internal.read.Records;
import dev.granary.files.internal.read.Source;
import dev.granary.internal.Names;
import java.util.ArrayList;
import java.util.List;

/** What a first pass over all of a source found. */
record Survey(Source source, List<String> columns, List<TypeChoice> types, long rows) {
  static Survey of(Source source, boolean text, Notices notices) {
    List<TypeChoice> types = new ArrayList<>();
    source
        .declared()
        .ifPresent(
            table -> table.columns().forEach(column -> types.add(TypeChoice.declared(column))));
    boolean look = !text || source.declared().isPresent();
    long rows = 0;
    try (Records records = source.open();
        Progress progress = notices.progress("Reading " + source.name(), Progress.UNKNOWN)) {
      for (; records.next(); rows++) {
        cover(types, records);
        for (int column = 0; look && column < types.size(); column++) {
          Cell cell = records.cell(column);
          if (cell != null) {
            types.get(column).see(cell);
          }
        }
        progress.step();
      }
      cover(types, records);
      records.notes().forEach(note -> notices.later(source.origin() + ": " + note));
      return new Survey(source, List.copyOf(records.columns()), types, rows);
    }
  }

  private static void cover(List<TypeChoice> types, Records records) {
    while (types.size() < records.columns().size()) {
      types.add(TypeChoice.inferred());
    }
  }

  /** The position of a column, whatever its case, or -1. */
  int position(String column) {
    return columns.stream().map(Names::fold).toList().indexOf(Names.fold(column));
  }

  /** The file's spelling of a column that a user named. */
  String column(String name) {
    int position = position(name);
    if (position < 0) {
      throw new BadInputException(
          "%s has no column %s. %s"
              .formatted(source.origin(), quote(name), Names.suggest(name, columns)));
    }
    return columns.get(position);
  }
}
