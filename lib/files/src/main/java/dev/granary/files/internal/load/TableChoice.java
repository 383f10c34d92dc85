package dev.granary.files.internal.load;

import static dev.granary.internal.Names.quote;

import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.files.internal.read.Source;
import dev.granary.internal.Names;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Chooses the sources that an import takes, and names their tables. */
final class TableChoice {
  private TableChoice() {}

  /** Returns the sources that the options choose, by the name of their table. */
  static Map<String, Source> among(List<Source> all, String origin, ImportOptions options) {
    String wanted = options.table().orElse(null);
    List<Source> chosen =
        wanted == null || all.size() == 1
            ? all
            : all.stream()
                .filter(source -> Names.fold(source.name()).equals(Names.fold(wanted)))
                .toList();
    if (wanted != null && chosen.isEmpty()) {
      throw new NotFoundException(
          "%s has no table %s. %s"
              .formatted(
                  origin,
                  quote(wanted),
                  Names.suggest(wanted, all.stream().map(Source::name).toList())));
    }
    if (chosen.size() > 1 && !options.key().isEmpty()) {
      throw new BadInputException(
          "--key is for one table, and %s has %s. Choose one with --table."
              .formatted(origin, chosen.size()));
    }
    Map<String, Source> byName = new LinkedHashMap<>();
    Map<String, Source> byFoldedName = new HashMap<>();
    for (Source source : chosen) {
      String name = wanted != null && all.size() == 1 ? wanted : source.name();
      try {
        Names.check("table", name);
      } catch (BadInputException wrong) {
        throw new BadInputException(source.origin() + ": " + wrong.getMessage(), wrong);
      }
      Source other = byFoldedName.put(Names.fold(name), source);
      if (other != null) {
        throw new BadInputException(
            "%s and %s would both be table %s. Rename one, or import them one by one."
                .formatted(other.origin(), source.origin(), quote(name)));
      }
      byName.put(name, source);
    }
    return byName;
  }
}
