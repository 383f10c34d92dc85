package dev.granary.cli.internal.rpc;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands of {@code metadata-rpc}. */
public final class RpcCommandProvider extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(new RpcCommands(invocation));
  }
}
