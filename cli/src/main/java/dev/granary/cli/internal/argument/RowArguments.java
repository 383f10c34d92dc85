package dev.granary.cli.internal.argument;

import static dev.granary.internal.Names.quote;

import dev.granary.Catalog;
import dev.granary.cli.internal.output.Messages;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.schema.Table;
import dev.granary.value.Key;
import java.util.List;
import java.util.stream.IntStream;
import picocli.CommandLine.Parameters;

/** The arguments that name one row. */
public final class RowArguments {
  @Parameters(index = "0", paramLabel = "TABLE", description = "The table.")
  public String table;

  @Parameters(
      index = "1..*",
      arity = "1..*",
      paramLabel = "KEY",
      description = "A value for each column of the key.")
  List<String> values;

  public String table() {
    return table;
  }

  public List<String> values() {
    return values;
  }

  public Key key(Catalog catalog) {
    return key(catalog.describe(table));
  }

  public Key key(Table definition) {
    List<String> columns = definition.keyColumns();
    if (columns.isEmpty()) {
      throw new BadInputException("Table " + quote(table) + " has no key. Use query or sql.");
    }
    if (columns.size() != values.size()) {
      throw new BadInputException(
          "The key of table %s is %s. Give %s, not %s."
              .formatted(
                  quote(table),
                  quote(columns),
                  Messages.count(columns.size(), "value"),
                  values.size()));
    }
    return Key.of(
        IntStream.range(0, columns.size())
            .mapToObj(
                index -> Conditions.value(definition.column(columns.get(index)), values.get(index)))
            .toArray());
  }

  public NotFoundException noSuchRow() {
    return new NotFoundException(
        "Table %s has no row with the key %s.".formatted(quote(table), quote(values)));
  }
}
