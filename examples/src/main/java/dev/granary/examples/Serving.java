package dev.granary.examples;

import dev.granary.Storage;
import dev.granary.rpc.Caller;
import dev.granary.rpc.MetadataRpc;
import dev.granary.value.Json;
import java.util.List;
import java.util.Map;

/**
 * Side metadata and a user on the backend {@code metadata-rpc}. It needs the tables of {@link
 * ApiTour}.
 */
final class Serving {
  private Serving() {}

  static long countAsAUser(Storage storage, String password) {
    MetadataRpc rpc = storage.extension(MetadataRpc.class);
    Caller operator = rpc.operator();
    operator.setDisplayOptions("grain", "price", Json.of(Map.of("currency", "EUR")));
    operator.call("users.add", Json.of(List.of("ann", password, true)));

    long grains = rpc.as("ann").store().count("grain");
    return grains;
  }
}
