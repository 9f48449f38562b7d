package io.fdledger.analytics.ledger;

import static org.assertj.core.api.Assertions.assertThat;

import io.fdledger.analytics.Analyzer;
import io.fdledger.analytics.Host;
import io.fdledger.analytics.rules.RuleSettings;
import io.fdledger.schemas.event.CallFact;
import io.fdledger.schemas.event.CloseOnExec;
import io.fdledger.schemas.event.Event;
import io.fdledger.schemas.event.Fact;
import io.fdledger.schemas.event.Operation;
import io.fdledger.schemas.event.Origin;
import io.fdledger.schemas.event.TableFact;
import io.fdledger.schemas.event.Target;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** Neighbouring slots share what their origins have in common, and must each give back their own. */
class SharedOriginsTest {
    private static final int PID = 100;

    private final Host host = new Host();
    private final Random random = new Random(1);
    private long line = 1000;

    @Test
    void everyOriginComesBackAsItWasGiven() {
        List<Origin> opens = new ArrayList<>();
        List<Origin> uses = new ArrayList<>();
        for (int fd = 0; fd < 1000; fd++) {
            opens.add(does(new TableFact.Installed(fd, 0, Fact.UNKNOWN, Target.UNKNOWN, CloseOnExec.SET)));
            Origin read = does(new CallFact.Entered(Operation.READ, "read", fd));
            host.analyzer().accept(new Event(read, new CallFact.Returned(1, null)), host);
            uses.add(read);
        }

        for (Analyzer analyzer :
                List.of(host.analyzer(), Analyzer.restore(host.analyzer().save(), RuleSettings.DEFAULTS))) {
            List<Slot> slots = analyzer.ledger().process(PID).table().slots();
            assertThat(slots).extracting(Slot::filled).isEqualTo(opens);
            assertThat(slots).extracting(slot -> slot.file().firstSeen()).isEqualTo(opens);
            assertThat(slots).extracting(Slot::lastUsed).isEqualTo(uses);
        }
    }

    private Origin does(Fact fact) {
        line++;
        Origin at = new Origin(
                seldomOne(),
                line,
                line / 3,
                PID + seldomOne(),
                PID,
                "prog" + seldomOne(),
                "site" + seldomOne(),
                "stack" + seldomOne());
        host.analyzer().accept(new Event(at, fact), host);
        return at;
    }

    private int seldomOne() {
        return random.nextInt(8) == 0 ? 1 : 0;
    }
}
