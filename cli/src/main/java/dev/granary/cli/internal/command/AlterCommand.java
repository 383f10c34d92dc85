package dev.granary.cli.internal.command;

import static dev.granary.internal.Names.quote;
import static java.util.stream.Collectors.joining;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.schema.Alteration;
import dev.granary.schema.Column;
import dev.granary.schema.ColumnType;
import dev.granary.schema.Default;
import dev.granary.schema.Table;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary alter}. */
@Command(
    name = "alter",
    description = "Change a table's name or columns, all or nothing.",
    footer =
        "Options can be repeated. They apply in the order: drop, rename, add, retype, default,"
            + " optional, require, rename-to.")
public final class AlterCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(paramLabel = "TABLE", description = "The table.")
  private String table;

  @Option(names = "--rename-to", paramLabel = "NAME", description = "Rename the table.")
  private @Nullable String newName;

  @Option(
      names = "--add",
      paramLabel = "C=TYPE",
      description = "Add a column. With --default, existing rows get that too.")
  private List<String> added = new ArrayList<>();

  @Option(names = "--drop", paramLabel = "C", description = "Drop a column.")
  private List<String> dropped = new ArrayList<>();

  @Option(names = "--rename", paramLabel = "C=D", description = "Rename a column.")
  private List<String> renamed = new ArrayList<>();

  @Option(
      names = "--retype",
      paramLabel = "C=TYPE",
      description = "Convert a column, unless a value would lose something.")
  private List<String> retyped = new ArrayList<>();

  @Option(
      names = "--default",
      paramLabel = "C=V",
      description = "Set a default: a value, now for a time or date, or uuid for a new uuid.")
  private List<String> defaults = new ArrayList<>();

  @Option(names = "--drop-default", paramLabel = "C", description = "Remove a default.")
  private List<String> droppedDefaults = new ArrayList<>();

  @Option(names = "--require", paramLabel = "C", description = "Make a column required.")
  private List<String> required = new ArrayList<>();

  @Option(names = "--optional", paramLabel = "C", description = "Let a column hold null.")
  private List<String> optional = new ArrayList<>();

  public AlterCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (newName == null
        && Stream.of(
                added, dropped, renamed, retyped, defaults, droppedDefaults, required, optional)
            .allMatch(List::isEmpty)) {
      throw new WrongCall("Say what to change, as in --add note=text.");
    }
    try (Storage storage = invocation.open()) {
      Table altered =
          storage.metadata().alter(table, alterations(storage.metadata().describe(table)));
      invocation.messages().say("Altered table " + quote(altered.name()) + ".");
    }
  }

  private List<Alteration> alterations(Table before) {
    List<Alteration> all = new ArrayList<>();
    dropped.forEach(column -> all.add(Alteration.dropColumn(column)));
    pairs("--rename", renamed, before)
        .forEach((from, to) -> all.add(Alteration.renameColumn(from, to)));
    Map<String, String> values = pairs("--default", defaults, applied(before, all));
    pairs("--add", added, before)
        .forEach(
            (name, type) -> {
              Column column = Column.of(name, type(type));
              String value = values.remove(name);
              all.add(
                  Alteration.addColumn(
                      value == null ? column : column.withDefault(value(column, value))));
            });
    droppedDefaults.forEach(column -> all.add(Alteration.dropDefault(column)));
    pairs("--retype", retyped, applied(before, all))
        .forEach((column, type) -> all.add(Alteration.changeType(column, type(type))));
    Table typed = applied(before, all);
    values.forEach(
        (column, value) ->
            all.add(Alteration.setDefault(column, value(typed.column(column), value))));
    optional.forEach(column -> all.add(Alteration.makeOptional(column)));
    required.forEach(column -> all.add(Alteration.require(column)));
    Optional.ofNullable(newName).map(Alteration::renameTable).ifPresent(all::add);
    return all;
  }

  private static Table applied(Table start, List<Alteration> alterations) {
    Table result = start;
    for (Alteration alteration : alterations) {
      result = alteration.applyTo(result);
    }
    return result;
  }

  /** Splits each at the first sign that follows a column's name, or else at the first. */
  private static Map<String, String> pairs(String option, List<String> arguments, Table known) {
    Map<String, String> pairs = new LinkedHashMap<>();
    for (String argument : arguments) {
      int at =
          IntStream.range(0, argument.length())
              .filter(
                  index ->
                      argument.charAt(index) == '='
                          && known.hasColumn(argument.substring(0, index)))
              .findFirst()
              .orElse(argument.indexOf('='));
      if (at < 1 || pairs.put(argument.substring(0, at), argument.substring(at + 1)) != null) {
        throw new WrongCall(
            option
                + " takes a column, each once, then = and a value; not "
                + quote(argument)
                + ".");
      }
    }
    return pairs;
  }

  private static ColumnType type(String name) {
    return Stream.of(ColumnType.values())
        .filter(type -> type.name().equalsIgnoreCase(name))
        .findFirst()
        .orElseThrow(
            () ->
                new WrongCall(
                    "There is no type %s. The types are %s."
                        .formatted(
                            quote(name),
                            Stream.of(ColumnType.values())
                                .map(Object::toString)
                                .collect(joining(", ")))));
  }

  private static Object value(Column column, String text) {
    if (text.equals("now")
        && (column.type() == ColumnType.TIMESTAMP || column.type() == ColumnType.DATE)) {
      return Default.NOW;
    }
    return text.equals("uuid") && column.type() == ColumnType.UUID
        ? Default.NEW_UUID
        : Conditions.value(column, text);
  }
}
