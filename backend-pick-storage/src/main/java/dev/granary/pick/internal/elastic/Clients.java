package dev.granary.pick.internal.elastic;

import co.elastic.clients.elasticsearch.ElasticsearchAsyncClient;
import co.elastic.clients.json.jackson.JacksonJsonpMapper;
import co.elastic.clients.transport.rest_client.RestClientOptions;
import co.elastic.clients.transport.rest_client.RestClientTransport;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.granary.error.BadConfigurationException;
import dev.granary.pick.internal.type.JsonValues;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.apache.http.Header;
import org.apache.http.HttpHost;
import org.apache.http.impl.nio.reactor.IOReactorConfig;
import org.apache.http.message.BasicHeader;
import org.elasticsearch.client.HttpAsyncResponseConsumerFactory.HeapBufferedResponseConsumerFactory;
import org.elasticsearch.client.RequestOptions;
import org.elasticsearch.client.RestClient;
import org.elasticsearch.client.RestClientBuilder;

/** Makes the official client. */
final class Clients {
  /** Reads documents without rounding a number. */
  static final ObjectMapper JSON =
      JsonMapper.builder(JsonValues.newFactory())
          .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build();

  /** An answer is held in memory several times over. */
  static final int ANSWER_BYTES = (int) Math.min(256L << 20, Runtime.getRuntime().maxMemory() / 12);

  private static final int CONNECTIONS = 32;

  private Clients() {}

  static ElasticsearchAsyncClient open(
      ClusterSettings settings, Optional<SSLContext> tls, Duration longestWait) {
    RestClientBuilder builder =
        RestClient.builder(
                settings.hosts().stream()
                    .map(host -> new HttpHost(host.getHost(), host.getPort(), host.getScheme()))
                    .toArray(HttpHost[]::new))
            .setRequestConfigCallback(
                request ->
                    request
                        // Short enough that a read gets to try the next host.
                        .setConnectTimeout((int) Math.max(1, settings.timeout().toMillis() / 3))
                        .setSocketTimeout((int) longestWait.toMillis()))
            .setHttpClientConfigCallback(
                http -> {
                  tls.ifPresent(http::setSSLContext);
                  return http.setMaxConnPerRoute(CONNECTIONS)
                      .setMaxConnTotal(CONNECTIONS * settings.hosts().size())
                      .setDefaultIOReactorConfig(
                          IOReactorConfig.custom().setSoKeepAlive(true).setIoThreadCount(2).build())
                      .setThreadFactory(
                          new ThreadFactoryBuilder()
                              .setDaemon(true)
                              .setNameFormat("granary-elasticsearch-%d")
                              .build());
                });
    String path = settings.hosts().get(0).getPath();
    if (!path.isEmpty()) {
      builder.setPathPrefix(path);
    }
    settings
        .authorization()
        .ifPresent(
            value ->
                builder.setDefaultHeaders(new Header[] {new BasicHeader("Authorization", value)}));
    RequestOptions.Builder options = RequestOptions.DEFAULT.toBuilder();
    options.setHttpAsyncResponseConsumerFactory(
        new HeapBufferedResponseConsumerFactory(ANSWER_BYTES));
    return new ElasticsearchAsyncClient(
        new RestClientTransport(
            builder.build(),
            new JacksonJsonpMapper(JSON),
            new RestClientOptions.Builder(options).build()));
  }

  /** Trusts the certificates of a PEM file, and no others. */
  static SSLContext trusting(Path file) {
    try (InputStream pem = Files.newInputStream(file)) {
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      for (Certificate certificate :
          CertificateFactory.getInstance("X.509").generateCertificates(pem)) {
        trusted.setCertificateEntry("ca" + trusted.size(), certificate);
      }
      if (trusted.size() == 0) {
        throw new IOException("The file is empty");
      }
      TrustManagerFactory managers =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      managers.init(trusted);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, managers.getTrustManagers(), null);
      return context;
    } catch (IOException | GeneralSecurityException failure) {
      throw new BadConfigurationException(
          "Cannot read certificates from " + file + ". Set elasticsearch.ca-file to a PEM file.",
          failure);
    }
  }
}
