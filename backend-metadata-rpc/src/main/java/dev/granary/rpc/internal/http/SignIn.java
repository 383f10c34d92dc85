package dev.granary.rpc.internal.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.base.Ticker;
import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.hash.HashCode;
import com.google.common.hash.HashFunction;
import com.google.common.hash.Hashing;
import com.google.common.util.concurrent.Striped;
import dev.granary.internal.Text;
import dev.granary.rpc.internal.protocol.Code;
import dev.granary.rpc.internal.protocol.ProtocolError;
import dev.granary.rpc.internal.service.Account;
import dev.granary.rpc.internal.service.RpcDatabases;
import dev.granary.rpc.internal.service.Secrets;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.locks.Lock;

/**
 * Finds the user of an Authorization header. The user is read anew for each request, so a change
 * holds from the next. Thread-safe.
 */
final class SignIn {
  private static final int FAILURES_OF_A_NAME = 5;
  private static final int FAILURES_OF_AN_ADDRESS = 30;
  private static final Duration REMEMBERED = Duration.ofMinutes(30);
  private static final int REMEMBERED_USERS = 10_000;

  /** Too many sign-ins have failed. */
  static final class Throttled extends RuntimeException {
    private static final long serialVersionUID = 1;

    final long seconds;

    Throttled(long seconds) {
      super("Too many sign-ins have failed. Try again in " + seconds + " s.");
      this.seconds = seconds;
    }
  }

  private final RpcDatabases site;
  private final Throttle byName;
  private final Throttle byAddress;
  private final Striped<Lock> turns = Striped.lock(64);

  /**
   * Passwords that have passed the slow hash, as a quick one under a key that never leaves this
   * process.
   */
  private final Cache<HashCode, Boolean> verified =
      CacheBuilder.newBuilder().expireAfterAccess(REMEMBERED).maximumSize(REMEMBERED_USERS).build();

  private final HashFunction quickHash;

  SignIn(RpcDatabases site, Ticker ticker) {
    this.site = site;
    this.byName = new Throttle(FAILURES_OF_A_NAME, ticker);
    this.byAddress = new Throttle(FAILURES_OF_AN_ADDRESS, ticker);
    this.quickHash = Hashing.hmacSha256(site.secrets().randomBytes(RpcSettings.KEY_BYTES));
  }

  Account check(String header, String address) {
    List<String> parts = Splitter.on(' ').omitEmptyStrings().splitToList(header);
    String scheme = parts.size() == 2 ? parts.get(0).toLowerCase(Locale.ROOT) : "";
    Optional<Account> account =
        switch (scheme) {
          case "bearer" ->
              site.service()
                  .read(
                      mapper ->
                          mapper
                              .token(Secrets.digest(parts.get(1)))
                              .filter(token -> !Secrets.hasExpired(token.expires()))
                              .flatMap(token -> mapper.account(token.accountId())));
          case "basic" ->
              decode(parts.get(1)).flatMap(pair -> byPassword(pair.get(0), pair.get(1), address));
          default -> Optional.empty();
        };
    return account.orElseThrow(
        () -> new ProtocolError(Code.NOT_SIGNED_IN, "The name, password or token is wrong."));
  }

  private Optional<Account> byPassword(String name, String password, String address) {
    String key = quickHash.hashString(address + " " + name, UTF_8).toString();
    Optional<Account> account = site.service().read(mapper -> mapper.accountNamed(name));
    String hash = account.map(Account::passwordHash).orElse(null);
    HashCode proof = quickHash.hashString(hash + " " + password, UTF_8);
    // Also before the quick way, which would otherwise answer guesses at full speed.
    refuseIfWaiting(byName, key);
    if (verified.getIfPresent(proof) != null) {
      return account;
    }
    // One slow hash at a time for an address, so that guesses made together are counted too.
    Lock turn = turns.get(address);
    turn.lock();
    try {
      refuseIfWaiting(byName, key);
      long wait = byAddress.secondsToWait(address);
      if (verified.getIfPresent(proof) != null
          || (wait == 0 && site.secrets().matches(password, hash))) {
        verified.put(proof, true);
        byName.clear(key);
        return account;
      }
      byName.fail(key);
      if (wait > 0) {
        throw new Throttled(wait);
      }
      byAddress.fail(address);
      return Optional.empty();
    } finally {
      turn.unlock();
    }
  }

  private static void refuseIfWaiting(Throttle throttle, String key) {
    long seconds = throttle.secondsToWait(key);
    if (seconds > 0) {
      throw new Throttled(seconds);
    }
  }

  private static Optional<List<String>> decode(String credentials) {
    try {
      String text = new String(Base64.getDecoder().decode(credentials), UTF_8);
      return Optional.of(Splitter.on(':').limit(2).splitToList(text))
          .filter(pair -> pair.size() == 2 && Text.isStorable(text));
    } catch (IllegalArgumentException notBase64) {
      return Optional.empty();
    }
  }
}
