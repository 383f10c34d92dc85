package dev.granary.cli.internal.temporal;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands of {@code temporal}. */
public final class TemporalCommandProvider extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(new TemporalCommands(invocation));
  }
}
