package dev.granary.spring.internal.boot;

import dev.granary.spring.Authorship;
import java.util.Objects;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.authentication.AuthenticationTrustResolver;
import org.springframework.security.authentication.AuthenticationTrustResolverImpl;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Signs writes with the name of Spring Security's user. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(SecurityContextHolder.class)
public final class SignedInUser {
  @Bean
  @ConditionalOnMissingBean
  Authorship granaryAuthorship() {
    AuthenticationTrustResolver trust = new AuthenticationTrustResolverImpl();
    return options ->
        Optional.ofNullable(SecurityContextHolder.getContext().getAuthentication())
            .filter(trust::isAuthenticated)
            .map(
                user ->
                    options.by(
                        user.getName(),
                        Objects.toString(
                            TransactionSynchronizationManager.getCurrentTransactionName(), "")))
            .orElse(options);
  }
}
