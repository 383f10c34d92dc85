package dev.granary.spring;

import dev.granary.TransactionOptions;

/**
 * Says who makes the thread's writes and why, for a backend that records it. Without a bean of this
 * type, that is the user whom Spring Security has signed in, and the name of the
 * {@code @Transactional} method.
 */
@FunctionalInterface
public interface Authorship {
  /** Returns the options with {@link TransactionOptions#by}, or as they are. */
  TransactionOptions sign(TransactionOptions options);
}
