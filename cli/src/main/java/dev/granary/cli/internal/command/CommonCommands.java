package dev.granary.cli.internal.command;

import dev.granary.cli.internal.invocation.BuiltInCommands;
import dev.granary.cli.internal.invocation.Invocation;
import java.util.List;

/** The commands that work on every backend. */
public final class CommonCommands extends BuiltInCommands {
  @Override
  protected List<Object> commandsOf(Invocation invocation) {
    return List.of(
        new InitCommand(invocation),
        new ImportCommand(invocation),
        new TablesCommand(invocation),
        new DescribeCommand(invocation),
        new AlterCommand(invocation),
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
        new CompletionCommand(invocation));
  }
}
