package dev.granary.rpc;

import static dev.granary.rpc.Rig.json;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.ConfigFactory;
import dev.granary.rpc.internal.function.JsonNodes;
import dev.granary.rpc.internal.http.Listener;
import dev.granary.rpc.internal.method.Method;
import dev.granary.rpc.internal.method.Service;
import dev.granary.rpc.internal.protocol.Param;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.net.URI;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The cases of the JSON-RPC 2.0 specification, with methods like those of its examples, over HTTP.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class ProtocolTest {
  private final List<String> notified = new CopyOnWriteArrayList<>();
  private RpcDatabases site;
  private URI endpoint;

  @BeforeAll
  void serve(@TempDir Path folder) {
    try (Rig rig = new Rig(folder)) {
      rig.reopen("metadata-rpc.max-batch", 8, "metadata-rpc.max-nesting", 10);
      site =
          new RpcDatabases(
              RpcSettings.read(
                  rig.config()
                      .withFallback(ConfigFactory.defaultReference())
                      .getConfig("granary")));
    }
    endpoint =
        Listener.start(
                new Service(
                    site,
                    List.of(
                        Method.named("subtract", "")
                            .forAnyone()
                            .takes(
                                Param.required("minuend", "integer", ""),
                                Param.required("subtrahend", "integer", ""))
                            .by(
                                call ->
                                    JsonNodes.of(
                                        call.get("minuend").asLong()
                                            - call.get("subtrahend").asLong())),
                        Method.named("note", "")
                            .forAnyone()
                            .takes(Param.required("text", "string", ""))
                            .by(
                                call -> {
                                  notified.add(call.get("text").asText());
                                  return JsonNodes.none();
                                }),
                        Method.named("break", "")
                            .forAnyone()
                            .by(
                                call -> {
                                  throw new IllegalStateException("a secret of the server");
                                }))),
                0)
            .endpoint();
  }

  @AfterAll
  void stop() {
    site.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': [42, 23], 'id': 1} | {'result': 19, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': [23, 42], 'id': '2'} | {'result': -19, 'id': '2'}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': {'subtrahend': 23, 'minuend': 42}, 'id': null} | {'result': 19, 'id': null}
          {'jsonrpc': '2.0', 'method': 'note', 'params': ['a'], 'id': 123456789012345678901234567890.50} | {'result': null, 'id': 123456789012345678901234567890.50}
          {'jsonrpc': '2.0', 'method': 'foobar', 'id': '1'} | {'error': -32601, 'id': '1'}
          {'jsonrpc': '2.0', 'method': 'rpc.other', 'id': 0} | {'error': -32601, 'id': 0}
          {'jsonrpc': '2.0', 'method': 'foobar, 'params': 'bar', 'baz] | {'error': -32700, 'id': null}
          `` | {'error': -32700, 'id': null}
          {} {} | {'error': -32700, 'id': null}
          {'jsonrpc': '2.0', 'method': 1, 'params': 'bar'} | {'error': -32600, 'id': null}
          {'jsonrpc': 2.0, 'method': 'subtract', 'id': 1} | {'error': -32600, 'id': 1}
          {'method': 'subtract', 'params': [1, 2], 'id': 1} | {'error': -32600, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': null, 'id': 1} | {'error': -32600, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': [1, 2], 'id': [1]} | {'error': -32600, 'id': null}
          null | {'error': -32600, 'id': null}
          {'jsonrpc': '2.0', 'method': 'subtract', 'id': 1} | {'error': -32602, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': [1, 2, 3], 'id': 1} | {'error': -32602, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'subtract', 'params': {'Minuend': 1, 'subtrahend': 2}, 'id': 1} | {'error': -32602, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'note', 'params': ['\\ud800'], 'id': 1} | {'error': -32602, 'id': 1}
          {'jsonrpc': '2.0', 'method': 'break', 'id': 1} | {'error': -32603, 'id': 1}
          [{'jsonrpc': '2.0', 'method': 'note', 'params': ['never'], 'id': '1'}, {'jsonrpc': '2.0', 'method'] | {'error': -32700, 'id': null}
          [] | {'error': -32600, 'id': null}
          [1] | [{'error': -32600, 'id': null}]
          [1, [], 3] | [{'error': -32600, 'id': null}, {'error': -32600, 'id': null}, {'error': -32600, 'id': null}]
          [1, 2, 3, 4, 5, 6, 7, 8, 9] | {'error': -32012, 'id': null}
          [[[[[[[[[[[]]]]]]]]]]] | {'error': -32012, 'id': null}
          """)
  void aRequestGetsItsReply(String request, String expected) {
    assertThat(brief(post(request))).isEqualTo(json(expected));
    assertThat(notified).doesNotContain("never");
  }

  @Test
  void aMixedBatchAnswersAllButItsNotifications() {
    HttpResponse<String> response =
        post(
            """
            [{'jsonrpc': '2.0', 'method': 'subtract', 'params': [8, 1], 'id': '1'}, {'jsonrpc': '2.0', 'method': 'note', 'params': ['mixed']},
             {'foo': 'boo'}, {'jsonrpc': '2.0', 'method': 'foo.get', 'params': {'name': 'myself'}, 'id': '5'}, {'jsonrpc': '2.0', 'method': 'subtract', 'params': [2, 2], 'id': '9'}]\
            """);

    assertThat(brief(response))
        .isEqualTo(
            json(
                "[{'result': 7, 'id': '1'}, {'error': -32600, 'id': null}, {'error': -32601, 'id':"
                    + " '5'}, {'result': 0, 'id': '9'}]"));
    assertThat(notified).contains("mixed");
  }

  @Test
  void notificationsRunAndGetNoReplyEvenIfTheyFail() {
    for (String request :
        List.of(
            "{'jsonrpc': '2.0', 'method': 'note', 'params': ['alone']}",
            "{'jsonrpc': '2.0', 'method': 'foobar'}",
            "[{'jsonrpc': '2.0', 'method': 'note'}, {'jsonrpc': '2.0', 'method': 'note', 'params':"
                + " ['together']}]")) {
      HttpResponse<String> response = post(request);
      assertThat(response.statusCode()).isEqualTo(204);
      assertThat(response.body()).isEmpty();
    }
    assertThat(notified).containsSubsequence("alone", "together");
  }

  private HttpResponse<String> post(String request) {
    return Rig.postBody(endpoint, null, request.replace('\'', '"'));
  }

  /** The reply without the version, and with each error's code in its place. */
  private static JsonNode brief(HttpResponse<String> response) {
    assertThat(response.statusCode()).isEqualTo(200);
    assertThat(response.headers().firstValue("Content-Type")).contains("application/json");
    assertThat(response.body()).doesNotContain("secret");
    JsonNode reply = JsonNodes.parse(response.body());
    for (ObjectNode one :
        reply.isArray() ? JsonNodes.objects(reply) : List.of((ObjectNode) reply)) {
      assertThat(one.remove("jsonrpc").textValue()).isEqualTo("2.0");
      if (one.has("error")) {
        assertThat(one.at("/error/message").textValue()).isNotBlank();
        one.set("error", one.at("/error/code"));
      }
    }
    return reply;
  }
}
