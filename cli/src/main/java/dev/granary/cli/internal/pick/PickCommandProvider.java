package dev.granary.cli.internal.pick;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands of {@code pick-storage}. */
public final class PickCommandProvider extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(new PickCommands(invocation), new ElasticsearchCommand(invocation));
  }
}
