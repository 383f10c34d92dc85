package dev.granary.shop;

import org.junit.jupiter.api.Tag;
import org.springframework.test.context.TestPropertySource;

@Tag("thorough")
@TestPropertySource(properties = "granary.backend=versioned")
class ShopOnVersionedTest extends ShopTest {}
