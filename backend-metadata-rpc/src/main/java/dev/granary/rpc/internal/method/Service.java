package dev.granary.rpc.internal.method;

import static dev.granary.internal.Names.quote;

import com.fasterxml.jackson.databind.JsonNode;
import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.Names;
import dev.granary.rpc.internal.protocol.Code;
import dev.granary.rpc.internal.protocol.OpenRpc;
import dev.granary.rpc.internal.protocol.ProtocolError;
import dev.granary.rpc.internal.protocol.Shapes;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.RpcDatabases;
import jakarta.inject.Inject;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Every method, by name. Thread-safe. */
public final class Service {
  private final RpcDatabases site;
  private final Shapes shapes = new Shapes();
  private final Map<String, Method> methods = new LinkedHashMap<>();

  /** Has Granary's own methods, and these. */
  @Inject
  Service(RpcDatabases site) {
    this(site, List.of());
  }

  public Service(RpcDatabases site, List<Method> more) {
    this.site = site;
    Method discover =
        Method.named("rpc.discover", "Returns the OpenRPC document of the service.")
            .forAnyone()
            .gives("object")
            .by(
                call ->
                    OpenRpc.document(
                        methods.values().stream().map(Method::signature).toList(), shapes));
    Stream.of(
            List.of(discover),
            SchemaMethods.all(),
            TableMethods.all(),
            ImportMethods.all(),
            ColumnMethods.all(),
            ConstraintMethods.all(),
            RecordMethods.all(),
            ExplorationMethods.all(),
            ShareMethods.all(),
            SnapshotMethods.all(),
            UserMethods.all(),
            TokenMethods.all(),
            DatabaseMethods.all(),
            RoleMethods.all(),
            more)
        .flatMap(List::stream)
        .forEach(method -> methods.put(method.signature().name(), method));
  }

  public RpcDatabases site() {
    return site;
  }

  /** The account is absent for a client that has not signed in. */
  public JsonNode call(Optional<Account> account, String name, JsonNode params) {
    Method method = methods.get(name);
    if (method == null) {
      throw new ProtocolError(
          Code.METHOD_NOT_FOUND,
          "There is no method %s. %s"
              .formatted(quote(name), Names.suggest(name, methods.keySet())));
    }
    if (method.audience() != Method.Audience.ANYONE && account.isEmpty()) {
      throw new ProtocolError(Code.NOT_SIGNED_IN, "Sign in with HTTP Basic or a token.");
    }
    if (method.audience() == Method.Audience.ADMINS && !account.orElseThrow().admin()) {
      throw new PermissionDeniedException("Only an admin may call " + name + ".");
    }
    return method.body().apply(new Call(site, account, method.signature().bind(params, shapes)));
  }
}
