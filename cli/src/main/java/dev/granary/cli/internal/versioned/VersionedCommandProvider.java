package dev.granary.cli.internal.versioned;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands of {@code versioned}. */
public final class VersionedCommandProvider extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(new VersionCommands(invocation));
  }
}
