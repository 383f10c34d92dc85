/** JSON-RPC 2.0 and OpenRPC, apart from any transport and any method. */
@NullMarked
package dev.granary.rpc.internal.protocol;

import org.jspecify.annotations.NullMarked;
