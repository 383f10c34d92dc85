package dev.granary.rpc.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Ticker;
import dev.granary.error.GranaryException;
import dev.granary.error.LimitExceededException;
import dev.granary.error.NotFoundException;
import dev.granary.internal.Scratch;
import dev.granary.rpc.internal.function.Functions;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.function.UserDatabase;
import dev.granary.rpc.internal.method.Download;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.protocol.Code;
import dev.granary.rpc.internal.protocol.Exchange;
import dev.granary.rpc.internal.protocol.ProtocolError;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.RpcDatabases;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** The three routes: calls, links and health. */
final class Endpoints extends Handler.Abstract {
  static final String RPC = "/api/v0/rpc/";
  static final int ANONYMOUS_BODY = 64 << 10;

  private static final String HEALTH = "/health";
  private static final String JSON = "application/json";
  private static final Pattern LINK =
      Pattern.compile(Pattern.quote(Download.PATH) + "([\\w-]+)\\.(json|csv)");

  private final Service service;
  private final RpcDatabases site;
  private final Exchange exchange;
  private final SignIn signIn;

  /** Links need no sign-in, so they may take only half the threads. */
  private final Semaphore downloads;

  Endpoints(Service service) {
    this.service = service;
    this.site = service.site();
    this.exchange = new Exchange(site.settings().sizes());
    this.signIn = new SignIn(site, Ticker.systemTicker());
    this.downloads = new Semaphore(Math.max(1, site.settings().http().threads() / 2));
  }

  @Override
  public boolean handle(Request request, Response response, Callback callback) throws IOException {
    response
        .getHeaders()
        .put(HttpHeader.CACHE_CONTROL, "no-store")
        .put("X-Content-Type-Options", "nosniff")
        .put(HttpHeader.CONTENT_TYPE, JSON);
    String path = Request.getPathInContext(request);
    Matcher link = LINK.matcher(path);
    boolean isCall = path.equals(RPC) || RPC.equals(path + "/");
    String method = request.getMethod();
    if (!isCall && !link.matches() && !path.equals(HEALTH)) {
      problem(
          response,
          HttpStatus.NOT_FOUND_404,
          "There is nothing here. Calls go to POST " + RPC + ".");
    } else if (isCall ? !method.equals("POST") : !(method.equals("GET") || method.equals("HEAD"))) {
      response.getHeaders().put(HttpHeader.ALLOW, isCall ? "POST" : "GET, HEAD");
      problem(response, HttpStatus.METHOD_NOT_ALLOWED_405, isCall ? "Use POST." : "Use GET.");
    } else if (isCall) {
      call(request, response);
    } else if (link.matches()) {
      download(link.group(1), link.group(2).equals("csv"), response);
    } else {
      health(response);
    }
    callback.succeeded();
    return true;
  }

  private void call(Request request, Response response) throws IOException {
    // A page of another site can make a browser post a form with its saved password, but not JSON.
    String type =
        String.valueOf(request.getHeaders().get(HttpHeader.CONTENT_TYPE)).toLowerCase(Locale.ROOT);
    if (request.getHeaders().contains(HttpHeader.ORIGIN) && !type.startsWith(JSON)) {
      refuse(
          response,
          HttpStatus.UNSUPPORTED_MEDIA_TYPE_415,
          new ProtocolError(
              Code.INVALID_REQUEST, "A browser must send Content-Type: " + JSON + "."));
      return;
    }
    Optional<Account> account;
    try {
      account =
          Optional.ofNullable(request.getHeaders().get(HttpHeader.AUTHORIZATION))
              .map(header -> signIn.check(header, Request.getRemoteAddr(request)));
    } catch (SignIn.Throttled throttled) {
      response.getHeaders().put(HttpHeader.RETRY_AFTER, throttled.seconds);
      refuse(
          response,
          HttpStatus.TOO_MANY_REQUESTS_429,
          new ProtocolError(Code.THROTTLED, String.valueOf(throttled.getMessage())));
      return;
    } catch (ProtocolError | GranaryException failure) {
      refuse(
          response,
          failure instanceof ProtocolError
              ? HttpStatus.UNAUTHORIZED_401
              : HttpStatus.SERVICE_UNAVAILABLE_503,
          failure);
      return;
    }
    int most =
        account.isPresent()
            ? site.settings().sizes().body()
            : Math.min(ANONYMOUS_BODY, site.settings().sizes().body());
    byte[] body =
        request.getLength() > most
            ? new byte[0]
            : Content.Source.asInputStream(request).readNBytes(most + 1);
    if (Math.max(request.getLength(), body.length) <= most) {
      Exchange.Reply reply =
          exchange.answer(body, (method, params) -> service.call(account, method, params));
      send(
          response,
          reply.needsSignIn()
              ? HttpStatus.UNAUTHORIZED_401
              : !reply.body().hasRemaining() ? HttpStatus.NO_CONTENT_204 : HttpStatus.OK_200,
          reply.body());
    } else if (account.isEmpty()) {
      refuse(
          response,
          HttpStatus.UNAUTHORIZED_401,
          new ProtocolError(Code.NOT_SIGNED_IN, "Sign in to send a request of this size."));
    } else {
      refuse(
          response,
          HttpStatus.PAYLOAD_TOO_LARGE_413,
          new ProtocolError(
              Code.LIMIT_EXCEEDED,
              "The body is larger than metadata-rpc.max-body (%s bytes).".formatted(most)));
    }
  }

  /**
   * The file is written whole first. So a failure is an error rather than a short file, and a slow
   * client holds no connection of the database.
   */
  private void download(String token, boolean csv, Response response) throws IOException {
    if (!downloads.tryAcquire()) {
      response.getHeaders().put(HttpHeader.RETRY_AFTER, 1);
      problem(
          response,
          HttpStatus.SERVICE_UNAVAILABLE_503,
          "Too many downloads are running. Try again.");
      return;
    }
    try (FileChannel file = Scratch.open()) {
      Download.write(site, token, csv, Channels.newOutputStream(file));
      response
          .getHeaders()
          .put("Referrer-Policy", "no-referrer")
          .put("X-Robots-Tag", "noindex")
          .put(HttpHeader.CONTENT_LENGTH, file.size());
      if (csv) {
        response
            .getHeaders()
            .put(HttpHeader.CONTENT_TYPE, "text/csv; charset=utf-8")
            .put("Content-Disposition", "attachment; filename=\"rows.csv\"");
      }
      try (OutputStream out = Content.Sink.asOutputStream(response)) {
        Channels.newInputStream(file.position(0)).transferTo(out);
      }
    } catch (NotFoundException gone) {
      problem(response, HttpStatus.NOT_FOUND_404, String.valueOf(gone.getMessage()));
    } catch (GranaryException failure) {
      if (failure instanceof LimitExceededException limit && !limit.isLackOfRoom()) {
        problem(
            response,
            HttpStatus.UNPROCESSABLE_ENTITY_422,
            "The rows are too many, or take too long, for a link.");
      } else {
        problem(response, HttpStatus.SERVICE_UNAVAILABLE_503, "The rows cannot be read now.");
      }
    } finally {
      downloads.release();
    }
  }

  private void health(Response response) throws IOException {
    boolean well = true;
    try {
      site.service().read(mapper -> mapper.database(RpcDatabases.CONFIGURED));
      UserDatabase.of(site.configured()).read(Functions::epoch);
    } catch (GranaryException failure) {
      well = false;
    }
    send(
        response,
        well ? HttpStatus.OK_200 : HttpStatus.SERVICE_UNAVAILABLE_503,
        UTF_8.encode(JsonNodes.object().put("status", well ? "ok" : "unavailable").toString()));
  }

  private void refuse(Response response, int status, Throwable failure) throws IOException {
    send(response, status, exchange.failure(failure));
  }

  private static void problem(Response response, int status, String message) throws IOException {
    send(response, status, UTF_8.encode(JsonNodes.object().put("error", message).toString()));
  }

  private static void send(Response response, int status, ByteBuffer body) throws IOException {
    response.setStatus(status);
    if (status == HttpStatus.UNAUTHORIZED_401) {
      response
          .getHeaders()
          .put(HttpHeader.WWW_AUTHENTICATE, "Basic realm=\"granary\", charset=\"UTF-8\"");
    }
    if (!body.hasRemaining()) {
      response.getHeaders().remove(HttpHeader.CONTENT_TYPE);
    }
    Content.Sink.write(response, true, body);
  }
}
