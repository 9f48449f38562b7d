package io.fdledger.analytics.ledger.engine;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.analytics.ledger.Call;
import io.fdledger.analytics.ledger.LedgerObserver;
import io.fdledger.analytics.ledger.Task;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ObserversTest {
    private final Observers observers = new Observers();
    private final List<String> calls = new ArrayList<>();

    @Test
    void everyHookReachesAnObserverThatOverridesIt() throws ReflectiveOperationException {
        observers.add((LedgerObserver) Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {LedgerObserver.class},
                (proxy, method, arguments) -> method.getDeclaringClass() == Object.class
                        ? method.invoke(this, arguments)
                        : calls.add(method.getName())));

        for (Method hook : LedgerObserver.class.getMethods()) {
            if (!hook.getName().startsWith("on")) {
                continue;
            }
            calls.clear();
            hook.invoke(
                    observers,
                    Arrays.stream(hook.getParameterTypes())
                            .map(type -> type == Call.class ? call(3) : Array.get(Array.newInstance(type, 1), 0))
                            .toArray());
            assertThat(calls).containsExactly(hook.getName());
        }
    }

    @Test
    void anObserverThatIsAddedLateIsCalledLast() {
        observers.add(tickObserver("first"));
        observers.onTick(1);
        observers.add(tickObserver("second"));
        observers.onTick(2);

        assertThat(calls).containsExactly("first 1", "first 2", "second 2");
    }

    @Test
    void anObserverCanBeSparedTheRoutineCalls() {
        observers.add(new LedgerObserver() {
            @Override
            public boolean observesRoutineCalls() {
                return false;
            }

            @Override
            public void onCallReturned(Task task, Call call) {
                calls.add(call.fd() + " " + call.error() + " " + call.hadDetail);
            }
        });
        Call failed = call(-1);
        failed.error = "EIO";
        Call detailed = call(-1);
        detailed.hadDetail = true;

        List.of(call(-1), failed, detailed, call(3)).forEach(call -> observers.onCallReturned(null, call));

        assertThat(calls).containsExactly("-1 EIO false", "-1 null true", "3 null false");
    }

    /** A call on a descriptor that the ledger does not know, or on none. */
    private static Call call(int fd) {
        return new Call(1, 1, 0, Origin.ofStream(1, 0), Operation.OTHER, "sync", fd);
    }

    private LedgerObserver tickObserver(String name) {
        return new LedgerObserver() {
            @Override
            public void onTick(long now) {
                calls.add(name + " " + now);
            }
        };
    }
}
