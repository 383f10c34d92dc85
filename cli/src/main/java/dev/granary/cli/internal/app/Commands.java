package dev.granary.cli.internal.app;

import dev.granary.cli.internal.command.BackendsCommand;
import dev.granary.cli.internal.command.CompletionCommand;
import dev.granary.cli.internal.command.CopyCommand;
import dev.granary.cli.internal.command.DeleteCommand;
import dev.granary.cli.internal.command.DescribeCommand;
import dev.granary.cli.internal.command.GetCommand;
import dev.granary.cli.internal.command.ImportCommand;
import dev.granary.cli.internal.command.InitCommand;
import dev.granary.cli.internal.command.LinkCommand;
import dev.granary.cli.internal.command.PostgresCommand;
import dev.granary.cli.internal.command.PutCommand;
import dev.granary.cli.internal.command.QueryCommand;
import dev.granary.cli.internal.command.SnapshotCommands;
import dev.granary.cli.internal.command.SqlCommand;
import dev.granary.cli.internal.command.TablesCommand;
import dev.granary.cli.internal.invocation.Invocation;
import dev.granary.cli.internal.pick.ElasticsearchCommand;
import dev.granary.cli.internal.pick.PickCommands;
import dev.granary.cli.internal.rpc.RpcCommands;
import dev.granary.cli.internal.split.SplitCommands;
import dev.granary.cli.internal.temporal.TemporalCommands;
import dev.granary.cli.internal.versioned.VersionCommands;
import java.util.List;

/** Every command and group, in the order of the help. A backend's group is one more line here. */
final class Commands {
  private Commands() {}

  static List<Object> all(Invocation invocation) {
    return List.of(
        new InitCommand(invocation),
        new ImportCommand(invocation),
        new TablesCommand(invocation),
        new DescribeCommand(invocation),
        new LinkCommand(invocation),
        new BackendsCommand(invocation),
        new QueryCommand(invocation),
        new GetCommand(invocation),
        new PutCommand(invocation),
        new DeleteCommand(invocation),
        new SnapshotCommands(invocation),
        new CopyCommand(invocation),
        new SqlCommand(invocation),
        new PostgresCommand(invocation),
        new ElasticsearchCommand(invocation),
        new SplitCommands(invocation),
        new VersionCommands(invocation),
        new PickCommands(invocation),
        new RpcCommands(invocation),
        new TemporalCommands(invocation),
        new CompletionCommand(invocation));
  }
}
