using System.Globalization;
using LineController.Core.Control;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Turns the controller's permits into <see cref="Decision"/>s, in the terms of each PLC's own counter. One is issued
/// whenever it differs from the last, and all are repeated before they run out.
/// </summary>
internal sealed class PermitIssuer(LiveLine line)
{
    // The interface promises three. The fourth leaves room for a slow disk or network.
    private const int RepeatsPerTtl = 4;

    // By machine. Rates seldom change, and rounding through text is slow.
    private readonly RoundedRate[] lastRates = new RoundedRate[line.Layout.Machines.Count];

    private LiveState State => line.State;

    /// <summary>The permits that have to go out now.</summary>
    public List<Decision> Issue()
    {
        var decisions = new List<Decision>();
        if (line.Controller is null)
            return decisions;

        var ttlMs = (int)line.Settings.PermitTtl.TotalMilliseconds;
        var isRepeatDue = State.Now >= State.RepeatAt;
        if (isRepeatDue)
            State.RepeatAt = State.Now + ttlMs * 1_000L / RepeatsPerTtl;

        foreach (var (machine, plc) in State.Plcs.Index())
        {
            if (line.Layout.Machines[machine].IsManual)
                continue;

            // A silent PLC has its permit taken back once. After that it is left to its own fallback rule.
            if (plc.IsSilent && plc.LastPermit is not { TtlMs: > 0 })
                continue;

            // In shadow mode no PLC sees an offer, so none can be left standing.
            var decision = DecisionFor(machine, ttlMs);
            if (State.Shadow || !decision.OffersSameAs(plc.LastPermit))
                plc.OfferedAt = State.Now;

            if (decision != plc.LastPermit || (isRepeatDue && !plc.IsSilent))
            {
                plc.LastPermit = decision.WithNextSeq();
                decisions.Add(plc.LastPermit);
            }
        }
        return decisions;
    }

    /// <summary>The machine's share of the rates of its operations.</summary>
    public double RateOf(int machine)
    {
        if (line.Controller is not { } controller || State.Held || State.Plcs[machine].IsBypassed)
            return 0;

        var tracked = controller.Plant.Machines[machine];
        if (tracked.ServersUp == 0 || (tracked.Permit.Parts == 0 && !line.IsOnShift))
            return 0;

        var rate = 0.0;
        var jobs = line.Layout.JobsOf[machine];
        for (var i = 0; i < jobs.Count; i++)
        {
            var operation = controller.Plant.Operations[jobs[i].Operation.Index];
            rate += operation.Staircase.Rate / MachinesUpFor(operation);
        }

        if (rate != lastRates[machine].Exact)
            lastRates[machine] = new RoundedRate(rate, ToSevenDigits(rate));
        return lastRates[machine].Rounded;
    }

    // No PLC needs more digits, and 1.4 should not read 1.3999999999999999.
    private static double ToSevenDigits(double rate) =>
        double.Parse(rate.ToString("G7", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    private static int MachinesUpFor(TrackedOperation operation)
    {
        var up = 0;
        foreach (var machine in operation.Machines)
        {
            if (machine.ServersUp > 0)
                up++;
        }
        return up;
    }

    // It has the seq of the last permit, so that the two are equal if nothing else has changed.
    private Decision DecisionFor(int machine, int ttlMs)
    {
        var layout = line.Layout;
        var plc = State.Plcs[machine];
        var permit = line.PermitOf(machine);

        // Until a load has shown in its job's counter, the controller still offers that very part.
        if (plc.Unassigned > 0 && permit.Job != Permit.AnyJob)
            permit = Permit.None;

        // The parts of one count cannot be loaded apart.
        var partsPerCount = layout.Machines[machine].PartsPerCount;
        var counts = (permit.Parts + partsPerCount - 1) / partsPerCount;
        Obedience.NotePermit(plc, counts * partsPerCount, layout.Machines[machine].Places);
        Operation? named = null;
        if (permit.NamesJob && layout.JobsOf[machine].Count > 1)
            named = layout.Jobs[permit.Job].Operation;
        else if (
            layout.JobsOf[machine] is [{ Operation: { Inputs.Count: 0 } first }]
            && line.Tracked(first).Demand.IsMadeToOrder
        )
            named = first;

        return new Decision(
            layout.Machines[machine].Id,
            LoadUntil: plc.ShownStarted() + counts,
            RateOf(machine),
            Seq: plc.LastPermit?.Seq ?? 0,
            ttlMs,
            Product: named is null ? null : layout.Plant.Products[named.Product].Id,
            named?.Step,
            WindowOf(machine)
        );
    }

    // A PLC that has not been told of another window goes by the usual one, so that one is not sent.
    private int? WindowOf(int machine)
    {
        if (line.Settings.Window is { } window)
            return window == ControlSettings.PermitWindow ? null : window;

        var jobs = line.Layout.JobsOf[machine];
        var lead = jobs.Count == 1 ? line.Tracked(jobs[0].Operation).Lead : line.Settings.Lead;
        return Math.Max(lead, ControlSettings.PermitWindow);
    }

    private readonly record struct RoundedRate(double Exact, double Rounded);
}
