package dev.granary.conformance;

import com.google.inject.Module;
import dev.granary.GranaryModule;
import dev.granary.Operation;
import dev.granary.Router;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/** A router wrapper that notes each operation. */
final class RouterLog implements Router.Wrapper {
  private final List<Operation> operations = new CopyOnWriteArrayList<>();

  static Module wrapping(Router.Wrapper wrapper) {
    return binder -> GranaryModule.wrapRouter(binder).toInstance(wrapper);
  }

  Module module() {
    return wrapping(this);
  }

  @Override
  public Router wrap(String store, Router router) {
    return operation -> {
      operations.add(operation);
      return router.route(operation);
    };
  }

  /** The operations since the last call. */
  List<Operation> take() {
    List<Operation> taken = List.copyOf(operations);
    operations.clear();
    return taken;
  }
}
