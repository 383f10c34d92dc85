package dev.granary.rpc.internal.http;

import static dev.granary.internal.Names.quote;

import com.google.common.base.Throwables;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.rpc.RpcServer;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.time.Duration;
import java.util.Objects;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.SecureRequestCustomizer;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.server.SslConnectionFactory;
import org.eclipse.jetty.server.handler.EagerContentHandler;
import org.eclipse.jetty.server.handler.ErrorHandler;
import org.eclipse.jetty.server.handler.GracefulHandler;
import org.eclipse.jetty.server.handler.MinimumDataRateHandler;
import org.eclipse.jetty.server.handler.QoSHandler;
import org.eclipse.jetty.util.ssl.SslContextFactory;
import org.eclipse.jetty.util.thread.QueuedThreadPool;

/** Jetty, set up for the service. */
public final class Listener implements RpcServer {
  private static final Duration IDLE = Duration.ofSeconds(30);
  private static final int SPARE_THREADS = 8;
  private static final int CONNECTIONS = 2_000;
  private static final int SLOWEST_BYTES_A_SECOND = 1_024;

  private final Server server;
  private final URI endpoint;

  private Listener(Server server, URI endpoint) {
    this.server = server;
    this.endpoint = endpoint;
  }

  public static RpcServer start(Service service, int port) {
    if (port < 0 || port > 65_535) {
      throw new BadInputException("Give a port from 0 to 65535.");
    }
    RpcSettings.Http settings = service.site().settings().http();
    service.site().service();
    QueuedThreadPool threads = new QueuedThreadPool(settings.threads() + SPARE_THREADS, 2);
    threads.setName("granary-rpc");
    Server server = new Server(threads);
    ServerConnector connector = connector(server, settings);
    connector.setHost(settings.host());
    connector.setPort(port);
    connector.setIdleTimeout(IDLE.toMillis());
    server.addConnector(connector);
    server.addBean(new NetworkConnectionLimit(CONNECTIONS, server));
    QoSHandler bounded = new QoSHandler(new Endpoints(service));
    bounded.setMaxRequestCount(settings.threads());
    bounded.setMaxSuspend(IDLE);
    // The start of a body is awaited without a thread, so a slow client that has not signed in
    // holds none.
    EagerContentHandler eager =
        new EagerContentHandler(
            bounded,
            new EagerContentHandler.RetainedContentLoaderFactory(
                Endpoints.ANONYMOUS_BODY + 1, 0, false));
    server.setHandler(
        new GracefulHandler(
            new MinimumDataRateHandler(eager, SLOWEST_BYTES_A_SECOND, SLOWEST_BYTES_A_SECOND)));
    server.setStopTimeout(settings.stopTimeout().toMillis());
    ErrorHandler errors = new ErrorHandler();
    errors.setDefaultResponseMimeType("application/json");
    server.setErrorHandler(errors);
    try {
      server.start();
      Listener listener =
          new Listener(
              server,
              new URI(
                  settings.keystore().isPresent() ? "https" : "http",
                  null,
                  settings.host(),
                  connector.getLocalPort(),
                  Endpoints.RPC,
                  null,
                  null));
      service.site().onClose(listener::close);
      return listener;
    } catch (Exception failure) {
      stop(server);
      Throwable cause = Throwables.getRootCause(failure);
      throw new BadConfigurationException(
          "Cannot listen on %s, port %s: %s. Check metadata-rpc.host and metadata-rpc.port."
              .formatted(
                  quote(settings.host()),
                  port,
                  Objects.requireNonNullElse(cause.getMessage(), "there is no such address")),
          failure);
    }
  }

  @Override
  public URI endpoint() {
    return endpoint;
  }

  @Override
  public void close() {
    stop(server);
  }

  private static ServerConnector connector(Server server, RpcSettings.Http settings) {
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);

    if (settings.keystore().isEmpty()) {
      return new ServerConnector(server, 1, 1, new HttpConnectionFactory(http));
    }
    http.addCustomizer(new SecureRequestCustomizer(false));
    return new ServerConnector(
        server,
        1,
        1,
        new SslConnectionFactory(
            tls(settings.keystore().get(), settings.password().orElse("")), "http/1.1"),
        new HttpConnectionFactory(http));
  }

  private static SslContextFactory.Server tls(Path file, String password) {
    try (InputStream in = Files.newInputStream(file)) {
      KeyStore keys = KeyStore.getInstance("PKCS12");
      keys.load(in, password.toCharArray());
      SslContextFactory.Server tls = new SslContextFactory.Server();
      tls.setKeyStore(keys);
      tls.setKeyStorePassword(password);
      return tls;
    } catch (IOException | GeneralSecurityException failure) {
      throw new BadConfigurationException(
          "Cannot read "
              + file
              + " as a PKCS12 file. Check metadata-rpc.tls-keystore and metadata-rpc.tls-password.",
          failure);
    }
  }

  private static void stop(Server server) {
    try {
      server.stop();
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    } catch (Exception late) {
      // Jetty has stopped, and says that it cut requests off.
      System.getLogger("dev.granary.rpc")
          .log(
              System.Logger.Level.WARNING,
              "Requests were still running after metadata-rpc.stop-timeout.",
              late);
    }
  }
}
