/**
 * The extension of the backend {@code metadata-rpc}: calls under a user's role, and the JSON-RPC
 * service.
 */
@NullMarked
package dev.granary.rpc;

import org.jspecify.annotations.NullMarked;
