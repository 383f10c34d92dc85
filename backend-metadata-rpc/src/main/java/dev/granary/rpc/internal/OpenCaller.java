package dev.granary.rpc.internal;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.Metadata;
import dev.granary.Operation;
import dev.granary.Snapshots;
import dev.granary.Storage;
import dev.granary.Store;
import dev.granary.TransactionOptions;
import dev.granary.error.BadInputException;
import dev.granary.error.NotFoundException;
import dev.granary.error.UnsupportedException;
import dev.granary.internal.access.OpenStorage;
import dev.granary.rpc.Caller;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.library.Routes;
import dev.granary.rpc.internal.library.RpcBackend;
import dev.granary.rpc.internal.protocol.ProtocolError;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.schema.Table;
import dev.granary.value.Json;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The API and the service's methods, as one user. */
final class OpenCaller implements Caller {
  private final OpenExtension extension;
  private final Supplier<Account> account;
  private final Storage storage;

  OpenCaller(OpenExtension extension, Supplier<Account> account) {
    this.extension = extension;
    this.account = account;
    RpcDatabases site = extension.service().site();
    UserDatabase database = () -> site.connect(account.get(), RpcDatabases.CONFIGURED).hold();
    this.storage =
        new OpenStorage(
            extension.provider(),
            RpcBackend.asUser(database, site.settings().schema()),
            extension.views().router(),
            TransactionOptions.serializable().retrying(0),
            extension.views().records(),
            type -> {
              throw new UnsupportedException(
                  "A user's transaction can be lent only as a Connection or as PlainSql.");
            },
            extension.views().monitor(),
            Set.of());
  }

  @Override
  public Store store() {
    return storage.store();
  }

  @Override
  public Metadata metadata() {
    return storage.metadata();
  }

  @Override
  public Snapshots snapshots() {
    return storage.snapshots();
  }

  @Override
  public Json details(String table) {
    return side(Operation.Kind.GET, table, "tables.get");
  }

  @Override
  public void setSideMetadata(String table, Json members) {
    side(Operation.Kind.ALTER, table, "tables.metadata.set", members);
  }

  @Override
  public void setDisplayOptions(String table, String column, Json options) {
    side(Operation.Kind.ALTER, table, "columns.metadata.set", column, options);
  }

  @Override
  public Json call(String method, Json params) {
    extension.views().checkOpen();
    JsonNode given = JsonNodes.parse(params.text());
    if (!given.isContainerNode()) {
      throw new BadInputException("Give the parameters as a JSON array or object.");
    }
    try {
      return Json.parse(
          extension.service().call(Optional.of(account.get()), method, given).toString());
    } catch (ProtocolError noSuchMethod) {
      throw new NotFoundException(String.valueOf(noSuchMethod.getMessage()));
    }
  }

  private Json side(Operation.Kind kind, String table, String method, Object... more) {
    Table labelled = storage.metadata().describe(table).withLabels(Set.of(Routes.SIDE_METADATA));
    Routes.checkSide(
        storage
            .router()
            .route(new Operation(kind, labelled, Optional.empty(), false, Optional.empty())));
    return call(
        method,
        Json.of(
            Stream.concat(Stream.of(RpcDatabases.CONFIGURED, table), Stream.of(more)).toList()));
  }
}
