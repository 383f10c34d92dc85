/** The HTTP server, and signing in to it. */
@NullMarked
package dev.granary.rpc.internal.http;

import org.jspecify.annotations.NullMarked;
