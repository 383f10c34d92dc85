package dev.granary.shop;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;

/** Uses a running shop as a browser would. JSON is written with single quotes. */
record ShopClient(int port) {
  private static final HttpClient HTTP = HttpClient.newHttpClient();

  String get(String path) {
    return send(request(path));
  }

  String post(String path, String json) {
    return send(
        request(path)
            .header("Content-Type", "application/json")
            .POST(HttpRequest.BodyPublishers.ofString(json.replace('\'', '"'))));
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path))
        .timeout(Duration.ofMinutes(1));
  }

  /** The status, a space and the body. */
  private static String send(HttpRequest.Builder request) {
    HttpResponse<String> response =
        HTTP.sendAsync(request.build(), HttpResponse.BodyHandlers.ofString()).join();
    return response.statusCode() + " " + response.body().replace('"', '\'');
  }
}
