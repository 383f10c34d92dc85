package dev.granary.rpc.internal;

import static dev.granary.internal.Names.quote;

import dev.granary.error.NotFoundException;
import dev.granary.error.PermissionDeniedException;
import dev.granary.internal.Text;
import dev.granary.internal.access.ExtensionSupport;
import dev.granary.rpc.Caller;
import dev.granary.rpc.MetadataRpc;
import dev.granary.rpc.RpcServer;
import dev.granary.rpc.internal.function.Installation;
import dev.granary.rpc.internal.http.Listener;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.service.Account;
import dev.granary.spi.BackendProvider;
import jakarta.inject.Inject;
import java.util.Optional;

/** The extension of one open store. */
record OpenExtension(BackendProvider provider, Service service, ExtensionSupport views)
    implements MetadataRpc {
  @Inject
  OpenExtension {}

  @Override
  public Caller operator() {
    return new OpenCaller(this, () -> Account.OPERATOR);
  }

  @Override
  public Caller as(String user) {
    long id =
        service
            .site()
            .service()
            .read(
                mapper -> Optional.of(user).filter(Text::isStorable).flatMap(mapper::accountNamed))
            .orElseThrow(() -> new NotFoundException("There is no user " + quote(user) + "."))
            .id();
    return new OpenCaller(
        this,
        () ->
            service
                .site()
                .service()
                .read(mapper -> mapper.account(id))
                .orElseThrow(
                    () ->
                        new PermissionDeniedException(
                            "The user " + quote(user) + " has been deleted.")));
  }

  @Override
  public RpcServer serve() {
    return serve(service.site().settings().http().port());
  }

  @Override
  public RpcServer serve(int port) {
    views.checkOpen();
    return Listener.start(service, port);
  }

  @Override
  public void install() {
    views.changing(
        () -> {
          Installation.install(service.site().configured());
          return true;
        });
  }

  @Override
  public void uninstall(boolean withSnapshots) {
    views.changing(
        () -> {
          Installation.uninstall(service.site().configured(), withSnapshots);
          return true;
        });
  }
}
