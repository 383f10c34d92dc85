package dev.granary.sql.internal.postgres.server;

import java.io.FilterOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.SocketOption;
import java.net.SocketTimeoutException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import javax.net.SocketFactory;
import org.jspecify.annotations.Nullable;

/**
 * Sockets for the driver, which finds this class by name. They notice a peer that has vanished, and
 * apply their read time-out to writes too, which would otherwise wait for a stalled server forever.
 */
public final class WatchedSockets extends SocketFactory {
  /** A peer that is gone is noticed after a minute and a half, where Linux would take two hours. */
  private static final Map<String, Integer> KEEP_ALIVE =
      Map.of("TCP_KEEPIDLE", 60, "TCP_KEEPINTERVAL", 10, "TCP_KEEPCOUNT", 3);

  /** A shorter request always fits the system's buffers, and is spared the cost of a timer. */
  private static final int LONG_WRITE = 4_096;

  @Override
  public Socket createSocket() throws IOException {
    Socket socket = new Watched();
    // By name, since a runtime may lack the module jdk.net.
    for (SocketOption<?> option : socket.supportedOptions()) {
      Integer value = KEEP_ALIVE.get(option.name());
      if (value != null) {
        set(socket, option, value);
      }
    }
    return socket;
  }

  private static <T> void set(Socket socket, SocketOption<T> option, Integer value)
      throws IOException {
    socket.setOption(option, option.type().cast(value));
  }

  @Override
  public Socket createSocket(String host, int port) throws IOException {
    return createSocket(InetAddress.getByName(host), port);
  }

  @Override
  public Socket createSocket(String host, int port, InetAddress local, int localPort)
      throws IOException {
    return createSocket(InetAddress.getByName(host), port, local, localPort);
  }

  @Override
  public Socket createSocket(InetAddress host, int port) throws IOException {
    return createSocket(host, port, null, 0);
  }

  @Override
  public Socket createSocket(InetAddress host, int port, @Nullable InetAddress local, int localPort)
      throws IOException {
    Socket socket = createSocket();
    socket.bind(new InetSocketAddress(local, localPort));
    socket.connect(new InetSocketAddress(host, port));
    return socket;
  }

  private static final class Watched extends Socket {
    private boolean lastWasLong;

    @Override
    public OutputStream getOutputStream() throws IOException {
      return new FilterOutputStream(super.getOutputStream()) {
        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
          boolean mayBlock = lastWasLong || length >= LONG_WRITE;
          lastWasLong = length >= LONG_WRITE;
          if (mayBlock && getSoTimeout() > 0) {
            writeWatched(out, bytes, offset, length);
          } else {
            out.write(bytes, offset, length);
          }
        }
      };
    }

    private void writeWatched(OutputStream out, byte[] bytes, int offset, int length)
        throws IOException {
      CompletableFuture<Boolean> stalled =
          new CompletableFuture<Boolean>()
              .completeOnTimeout(true, getSoTimeout(), TimeUnit.MILLISECONDS);
      CompletableFuture<Void> watching = stalled.thenAccept(this::closeIf);
      try {
        out.write(bytes, offset, length);
      } catch (IOException failure) {
        throw stalled.getNow(false) ? new SocketTimeoutException("Write timed out") : failure;
      } finally {
        stalled.complete(false);
        watching.join();
      }
    }

    private void closeIf(boolean stalled) {
      try {
        if (stalled) {
          close();
        }
      } catch (IOException failure) {
        throw new UncheckedIOException(failure);
      }
    }
  }
}
