package dev.granary.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.net.Socket;
import java.net.URI;

/**
 * One open HTTP connection for posts, as a load generator keeps. The JDK's clients cost more than
 * some calls do.
 */
final class HttpLine implements AutoCloseable {
  private static final String LENGTH = "content-length:";

  private final Socket socket;
  private final InputStream in;
  private final String head;

  HttpLine(URI endpoint, String authorization) throws IOException {
    this.socket = new Socket(endpoint.getHost(), endpoint.getPort());
    socket.setTcpNoDelay(true);
    this.in = new BufferedInputStream(socket.getInputStream(), 1 << 16);
    this.head =
        String.join(
            "\r\n",
            "POST " + endpoint.getPath() + " HTTP/1.1",
            "Host: " + endpoint.getAuthority(),
            "Authorization: " + authorization,
            "Content-Type: application/json",
            "Content-Length: ");
  }

  /** Sends a body of ASCII, and returns the reply's. */
  byte[] post(String body) throws IOException {
    socket.getOutputStream().write((head + body.length() + "\r\n\r\n" + body).getBytes(UTF_8));
    int length = 0;
    for (String line = line(); !line.isEmpty(); line = line()) {
      if (line.regionMatches(true, 0, LENGTH, 0, LENGTH.length())) {
        length = Integer.parseInt(line.substring(LENGTH.length()).strip());
      }
    }
    return in.readNBytes(length);
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }

  private String line() throws IOException {
    StringBuilder line = new StringBuilder();
    for (int unit = in.read(); unit != '\n'; unit = in.read()) {
      if (unit < 0) {
        throw new EOFException("The server closed the connection.");
      }
      line.append((char) unit);
    }
    return line.toString().strip();
  }
}
