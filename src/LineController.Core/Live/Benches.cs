using LineController.Core.Control;
using LineController.Core.Files;
using LineController.Core.Model;

namespace LineController.Core.Live;

/// <summary>
/// Books parts through the places that report nothing: manual benches, and machines that are bypassed.
/// </summary>
/// <remarks>
/// A part passes a bypassed machine at once. It passes a bench when its button says so or, if that is never pressed,
/// after the cycle time. The neighbours overrule both: a part that the next machine has loaded has come through, and so
/// has one for which there is no room in front.
/// </remarks>
internal static class Benches
{
    /// <summary>
    /// Whether parts go through the machine with no report. A bypassed one may leave them to its siblings.
    /// </summary>
    public static bool PassesUnseen(this LiveLine line, int machine) =>
        line.State.Plcs[machine].Presumed == ReportedState.Up;

    public static bool PassesUnseen(this LiveLine line, Operation operation)
    {
        for (var i = 0; i < operation.Jobs.Count; i++)
        {
            if (line.PassesUnseen(operation.Jobs[i].Machine))
                return true;
        }
        return false;
    }

    /// <summary>Whether the parts that the books have after the operation may in truth still be on a bench.</summary>
    public static bool IsByHand(this LiveLine line, Operation operation)
    {
        if (!line.PassesUnseen(operation))
            return false;

        var isManual = operation.Jobs.Any(job => line.Layout.Machines[job.Machine].IsManual);
        return isManual || operation.Inputs.Count == 0 || operation.Inputs.Any(line.IsByHand);
    }

    /// <summary>
    /// Whether no machine and no button on the product's route says that a part has really been made.
    /// </summary>
    public static bool IsWhollyUnseen(LiveLine line, int product) =>
        line
            .Layout.Jobs.Where(job => job.Operation.Product == product)
            .Select(job => line.State.Plcs[job.Machine])
            .All(plc => plc.Presumed is not null && (plc.IsBypassed || !plc.Watch.HasButton));

    /// <summary>Sets the state that stands in for the reports of each bench and bypassed machine.</summary>
    public static void Presume(LiveLine line)
    {
        foreach (var (machine, plc) in line.State.Plcs.Index())
        {
            if (plc.IsBypassed)
                plc.Presumed = line.Layout.JobsOf[machine].All(HasSibling) ? ReportedState.Down : ReportedState.Up;
            else
                plc.Presumed = line.Layout.Machines[machine].IsManual ? ReportedState.Up : null;
        }

        bool HasSibling(Job job) => job.Operation.Jobs.Any(other => !line.State.Plcs[other.Machine].IsBypassed);
    }

    /// <summary>Returns null if the machine was bypassed or put back, and otherwise why nothing changed.</summary>
    public static string? SetBypass(LiveLine line, BypassSet bypass)
    {
        if (line.FindMachine(bypass.Machine) is not { } machine)
            return $"The line has no machine '{Spelling.Shorten(bypass.Machine)}'.";

        var plc = line.State.Plcs[machine];
        var jobs = line.Layout.JobsOf[machine];
        if (plc.IsBypassed == bypass.Bypassed)
            return null;
        if (bypass.Bypassed && jobs.Any(job => IsLastMachineSeen(line, job)))
            return $"No other machine would count the parts that go past {bypass.Machine}. Hold the line instead.";

        plc.IsBypassed = bypass.Bypassed;
        plc.Watch = plc.Watch.Afresh(line.State.Worked);
        Presume(line);
        foreach (var job in jobs)
            BookOutWhatIsOn(line, job);
        return null;
    }

    /// <summary>Returns null if the parts were booked, and otherwise why nothing changed.</summary>
    public static string? Take(LiveLine line, ButtonPressed button)
    {
        if (line.FindMachine(button.Machine) is not { } machine || !line.Layout.Machines[machine].IsManual)
            return $"The line has no manual bench '{Spelling.Shorten(button.Machine)}'.";
        if (line.Controller is null)
            return "Parts can be counted once control has begun.";

        var product = button.Product is null ? null : line.Layout.FindProduct(button.Product) ?? (int?)-1;
        var jobs = line
            .Layout.JobsOf[machine]
            .Where(job => product is null || job.Operation.Product == product)
            .ToList();
        if (jobs.Select(job => job.Operation.Product).Distinct().Count() != 1)
            return $"Say which of the products of {button.Machine} it is.";

        var job = jobs.FindLast(job => line.HasInputs(job.Operation)) ?? jobs[0];
        TakeCounts(line, job, new Movement(0, button.Finished, button.Scrapped));
        return null;
    }

    /// <summary>Books what a bench's button has counted. The counts of a bypassed machine mean nothing.</summary>
    public static void TakeCounts(LiveLine line, Job job, Movement counted)
    {
        var plc = line.State.Plcs[job.Machine];
        if (line.Controller is null || plc.IsBypassed || counted.Finished + counted.Scrapped == 0)
            return;

        // A good part that is not in front of it has been booked through already, by the time or by a neighbour.
        var inFront = job.Operation.Inputs.Count == 0 ? 0 : line.Tracked(job.Operation).InFront;
        plc.Watch.HasButton |= counted.Finished > 0;
        Pass(line, job, (int)Math.Clamp(inFront, 0, counted.Finished));
        for (var part = 0; part < counted.Scrapped; part++)
            Scrap(line, job);
    }

    public static void PassParts(LiveLine line)
    {
        var jobs = line.Layout.Jobs;
        for (var i = jobs.Count - 1; i >= 0; i--)
        {
            if (line.PassesUnseen(jobs[i].Machine))
                PassWhatNeighboursShow(line, jobs[i]);
        }

        for (var machine = 0; machine < line.State.Plcs.Length; machine++)
        {
            var plc = line.State.Plcs[machine];
            if (plc.Presumed is not null)
                plc.Watch.ReportedAt = line.State.Worked;
            if (line.PassesUnseen(machine))
                PassWhatIsDone(line, machine);
        }
    }

    /// <summary>When a bench is next taken to have finished a part. Null if none is at work.</summary>
    public static long? NextPartAt(LiveLine line)
    {
        long? first = null;
        foreach (var plc in line.State.Plcs)
        {
            if (plc.Watch.BenchDoneAt is { } doneAt && !(first <= doneAt))
                first = doneAt;
        }
        return first is null || !line.IsOnShift
            ? null
            : line.State.Now + Math.Max(first.Value - line.State.Worked, 1_000);
    }

    /// <summary>
    /// No permit holds back a bench at the head of the line. So the first machine after it is let to load only the
    /// parts that the bench should have started.
    /// </summary>
    public static Permit Limit(LiveLine line, int machine, Permit planned)
    {
        if (line.State.Plcs[machine].IsBypassed)
            return Permit.None;

        var jobs = line.Layout.JobsOf[machine];
        if (jobs.Count != 1 || planned.Parts == 0 || !IsFedUnseenFromStart(line, jobs[0].Operation))
            return planned;

        return planned with
        {
            Parts = (int)Math.Clamp(line.Tracked(jobs[0].Operation).InFront, 0, planned.Parts),
        };
    }

    private static bool IsFedUnseenFromStart(LiveLine line, Operation operation)
    {
        for (var i = 0; i < operation.Inputs.Count; i++)
        {
            var input = operation.Inputs[i];
            if (line.PassesUnseen(input) && (input.Inputs.Count == 0 || IsFedUnseenFromStart(line, input)))
                return true;
        }
        return false;
    }

    private static bool IsLastMachineSeen(LiveLine line, Job job) =>
        !line.Layout.Jobs.Any(other =>
            other.Operation.Product == job.Operation.Product
            && other.Machine != job.Machine
            && line.State.Plcs[other.Machine].Presumed is null
        );

    private static void BookOutWhatIsOn(LiveLine line, Job job)
    {
        var counters = line.CountersOf(job);
        counters.Dead = DeadCounters.None;
        if (line.Controller is null)
            return;

        foreach (var operation in job.Operation.Inputs.Append(job.Operation))
            line.State.Buffers[operation.Index] = new BufferWatch();
        if (counters.InWork > 0)
            line.Books.MoveUncounted(job, new Movement(0, counters.InWork, 0), "It is bypassed, so its parts go on.");
    }

    private static void PassWhatNeighboursShow(LiveLine line, Job job)
    {
        var operation = job.Operation;
        var tracked = line.Tracked(operation);

        // Beside machines that report, a level below zero may be no more than their report on its way.
        var onSiblings = operation.Jobs.Count > 1 ? Math.Max(tracked.InWork, 0) : 0;
        var parts = -(tracked.Waiting + onSiblings);
        foreach (var input in tracked.Inputs)
            parts = Math.Max(parts, input.InBuffer - input.Places - line.PlacesOn(operation));
        Pass(line, job, (int)Math.Clamp(parts, 0, int.MaxValue / 2));
    }

    private static void PassWhatIsDone(LiveLine line, int machine)
    {
        var plc = line.State.Plcs[machine];
        var doneAt = plc.Watch.BenchDoneAt;
        var lastDoneAt = line.State.Worked;
        plc.Watch.BenchDoneAt = null;
        while (NextJob(line, machine) is { } job)
        {
            // The first step is booked as soon as it may be started, so that it never holds the next machine up.
            if (!plc.IsBypassed && job.Operation.Inputs.Count > 0)
            {
                if (plc.Watch.HasButton)
                    return;

                var workPerPart = job.Operation.LoadsPerPart * job.CycleTime.Mean;
                var timePerPart = workPerPart * line.UnitMicroseconds / line.Layout.Machines[machine].Places;
                doneAt ??= lastDoneAt + (long)Math.Min(timePerPart, 1e15);
                if (doneAt > line.State.Worked)
                {
                    plc.Watch.BenchDoneAt = doneAt;
                    return;
                }
                lastDoneAt = doneAt.Value;
                doneAt = null;
            }
            Pass(line, job, 1);
        }
    }

    // Of the jobs that have a part and somewhere to put it, the one whose parts seem to have come first.
    private static Job? NextJob(LiveLine line, int machine) =>
        line.Layout.JobsOf[machine].Where(job => CanPass(line, job)).MinBy(job => LastArrivalAt(line, job));

    private static long LastArrivalAt(LiveLine line, Job job) =>
        job
            .Operation.Inputs.SelectMany(input => input.Jobs)
            .DefaultIfEmpty(job)
            .Max(feeder => line.CountersOf(feeder).MovedAt);

    private static bool CanPass(LiveLine line, Job job)
    {
        var operation = job.Operation;
        var waitingAfter = line.Tracked(operation).Waiting;
        var hasRoom = line.FreePlacesAfter(operation) > 0 || waitingAfter <= 0;

        // The clock alone must not complete an order.
        if (operation.Next is null && IsWhollyUnseen(line, operation.Product))
            return false;
        if (operation.Inputs.Count > 0)
            return hasRoom && line.HasInputs(operation);

        // With no limit to its buffer, it is taken to keep no more than a permit's worth ready.
        var mayStart = !line.State.Held && line.Controller!.PermitOf(job.Machine).Allows(job.Index);
        return hasRoom && mayStart && waitingAfter < line.Settings.LongestLead;
    }

    private static void Pass(LiveLine line, Job job, int parts)
    {
        if (parts == 0)
            return;

        line.Books.Move(job, new Movement(parts, parts, 0));
        var plc = line.State.Plcs[job.Machine];
        if (!plc.IsBypassed)
            line.CountersOf(job).Passed += parts;
        plc.Watch.MovedAt = line.State.Worked;
    }

    // The books may have the part in front of the bench, or after it already.
    private static void Scrap(LiveLine line, Job job)
    {
        var operation = job.Operation;
        if (operation.Inputs.Count > 0 && line.HasInputs(operation))
            line.Books.Move(job, new Movement(1, 0, 1));
        else if (operation.Next is not null && line.Tracked(operation).Waiting > 0)
            line.Books.CorrectLevel(operation, -1, "It has been scrapped at the bench before.");
    }
}
