package dev.granary.cli.internal.command;

import static dev.granary.internal.Names.quote;

import dev.granary.Storage;
import dev.granary.cli.internal.argument.Conditions;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.invocation.WrongCall;
import dev.granary.schema.Alteration;
import dev.granary.schema.Reference;
import dev.granary.schema.Table;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code granary link}. */
@Command(name = "link", description = "Make some columns refer to another table's key.")
public final class LinkCommand implements Runnable {
  private final Invocation invocation;

  @Parameters(index = "0", paramLabel = "TABLE", description = "The table that refers.")
  private String table;

  @Parameters(index = "1", paramLabel = "C,C", description = "Its columns.")
  private String columns;

  @Parameters(
      index = "2",
      arity = "0..1",
      paramLabel = "TARGET",
      description = "The table that they refer to.")
  private @Nullable String target;

  @Option(names = "--drop", description = "Remove the reference of these columns.")
  private boolean drop;

  @Option(
      names = "--on-delete",
      paramLabel = "cascade|set-null",
      description = "What deleting the target does to the rows that refer to it.")
  private @Nullable String onDelete;

  public LinkCommand(Invocation invocation) {
    this.invocation = invocation;
  }

  @Override
  public void run() {
    if (drop == (target != null)) {
      throw new WrongCall("Name the table to refer to, or give --drop.");
    }
    if (onDelete != null && (drop || !List.of("cascade", "set-null").contains(onDelete))) {
      throw new WrongCall("--on-delete takes cascade or set-null, and a table to refer to.");
    }
    try (Storage storage = invocation.open()) {
      List<String> named =
          new Conditions(storage.metadata().describe(table)).columns(List.of(columns));
      storage
          .metadata()
          .alter(
              table,
              target == null
                  ? List.of(new Alteration.DropReference(named))
                  : linking(storage.metadata().describe(table), Reference.of(named, target)));
      invocation
          .messages()
          .say(
              "Table %s refers by %s to %s."
                  .formatted(
                      quote(table),
                      quote(named),
                      target == null ? "nothing now" : "table " + quote(target)));
    }
  }

  /** With an action, a reference that exists is given that. */
  private List<Alteration> linking(Table from, Reference reference) {
    if (onDelete == null) {
      return List.of(Alteration.addReference(reference));
    }
    Reference.OnDelete action =
        onDelete.equals("cascade") ? Reference.OnDelete.CASCADE : Reference.OnDelete.SET_NULL;
    List<Reference> same =
        from.references().stream()
            .filter(other -> other.columns().equals(reference.columns()))
            .toList();
    return same.size() == 1 && same.get(0).target().equals(reference.target())
        ? List.of(
            new Alteration.DropReference(reference.columns()),
            Alteration.addReference(same.get(0).onDelete(action)))
        : List.of(Alteration.addReference(reference.onDelete(action)));
  }
}
