package dev.granary.cli.internal.split;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands of {@code sqlite-split}. */
public final class SplitCommandProvider extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(new SplitCommands(invocation));
  }
}
