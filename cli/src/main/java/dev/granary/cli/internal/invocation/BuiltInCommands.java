package dev.granary.cli.internal.invocation;

import dev.granary.cli.CommandContext;
import dev.granary.cli.CommandProvider;
import java.util.List;

/** A provider of Granary's own commands, which get more of a call than a plug-in does. */
public abstract class BuiltInCommands implements CommandProvider {
  protected abstract List<Object> commandsOf(Invocation invocation);

  @Override
  public final List<Object> commands(CommandContext context) {
    return commandsOf((Invocation) context);
  }
}
