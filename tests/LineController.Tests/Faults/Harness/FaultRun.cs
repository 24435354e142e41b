using LineController.Core.Live;
using LineController.Service.Emulation;
using LineController.Service.Journal;

namespace LineController.Tests.Faults.Harness;

/// <summary>
/// One seed of the fault simulator: a random line, a minute of faults and mishaps, and then calm in which it must
/// recover. The payloads, signal layer, controller and journal are the product's own.
/// Time, the network and the PLCs are simulated, on one thread.
/// <code>
/// VirtualPlant ─► SimulatedPlc ─► ReportChannel ─► SimulatedNetwork ─► SimulatedService ─► journal
///       ▲──────── SimulatedPlc ◄────── permits ─── SimulatedNetwork ◄────────┘
/// </code>
/// <see cref="FaultInjector"/> breaks these parts, and <see cref="MishapInjector"/> the line itself.
/// <see cref="InvariantChecker"/> and the three judges beside it look at the outcome. All
/// draw from one <see cref="Random"/>, so adding or moving a draw changes what every seed does.
/// </summary>
internal sealed partial class FaultRun : IDisposable
{
    private const double FaultPeriodSeconds = 60;

    // The stages of a run, in seconds from its start.
    private const double FaultsBegin = 2;
    private const double FaultsEnd = FaultsBegin + FaultPeriodSeconds;

    // By this time even the longest of the last faults is over.
    private const double RecoveryBegins = MishapInjector.LastEndSeconds;

    // A machine that has run wild leaves a stock that takes demand this long to use up.
    private const double LongestRecoverySeconds = 3_000;

    // The books must have caught up by this long after the last part has left a line that has run dry.
    private const double CatchUpSeconds = 90;

    // One correction can leave a smaller error in the buffer before it.
    private const int MostDryRuns = 2;

    // How far time may jump while the service wants no tick.
    private const long LongestStepMicroseconds = 1_000_000;

    private readonly SimulatedClock clock = new();
    private readonly VirtualPlant plant;
    private readonly SimulatedNetwork network;
    private readonly SimulatedPlc[] plcs;
    private readonly ReportChannel[] channels;
    private readonly InvariantChecker invariants;
    private readonly SimulatedService service;
    private readonly FaultInjector faults;
    private readonly Layout layout;
    private readonly StallJudge stalls;
    private readonly AlarmJudge alarms;
    private readonly BooksJudge books;
    private readonly FaultTrace trace;
    private readonly OrderInjector? erp;
    private readonly List<string> traits = [];
    private bool hasSearchedForHiddenParts;
    private bool? wereOpeningBooksRight;

    /// <param name="withOrders">True has the line work to random orders in place of its demand.</param>
    public FaultRun(int seed, bool withOrders = false, bool isRefined = false)
    {
        var random = new Random(seed);
        var lineFile = new RandomLineFile(random) { HasRefinements = isRefined };
        Log = new FaultLog(clock);
        erp = withOrders ? new OrderInjector(new Random(~seed * 31 + 7), clock, Log) : null;
        Yaml = erp?.MakeToOrder(lineFile.Draw()) ?? lineFile.Draw();
        traits.AddRange(lineFile.Traits.Select(trait => $"line: {trait}"));
        var file = LineFile.Parse(Yaml);
        layout = new Layout(file.Plant);

        plant = new VirtualPlant(file.Plant, seed, DrawBehaviour(random), SimulatedClock.StartDate);
        foreach (var mishap in MishapInjector.Draw(layout, random))
            plant.Schedule(mishap);

        network = new SimulatedNetwork(clock, random);
        plcs = [.. layout.Machines.Select((_, index) => new SimulatedPlc(index, layout, plant, clock, random))];
        channels = [.. plcs.Select(plc => DrawChannel(plc, file.Plant, random))];
        invariants = new InvariantChecker(layout, plcs, clock);
        stalls = new StallJudge(plant, layout);
        alarms = new AlarmJudge(plant, layout);
        books = new BooksJudge(plant, layout);
        trace = new FaultTrace(plant, layout, Log);
        service = new SimulatedService(file, plcs, channels, network, invariants, Log, clock);
        faults = new FaultInjector(plcs, channels, network, service, Log, clock, random)
        {
            MaySetDate = file.Plant.Calendar is null,
        };
    }

    /// <summary>The line file that the seed drew.</summary>
    public string Yaml { get; }

    public FaultLog Log { get; }

    /// <summary>What the run has met so far, in words.</summary>
    public IEnumerable<string> Traits =>
        [
            .. traits,
            .. faults.Injected.Select(kind => $"fault: {kind}"),
            .. plant
                .Mishaps.Where(mishap => mishap.At.TotalSeconds < RecoveryBegins)
                .Select(mishap => mishap.At == TimeSpan.Zero ? "mishap: Takeover" : $"mishap: {mishap.Kind}"),
            .. plcs.Any(plc => plc.AmbiguousParts > 0) ? ["fault: reset near zero or a wrap"] : (string[])[],
        ];

    private LiveLine Line => service.Running!.Line;

    /// <summary>Runs the seed, and throws as soon as a promise is broken.</summary>
    public void Run()
    {
        try
        {
            RunThroughFaults();
            if (erp is null)
                RunThroughRecovery();
            else
                RunThroughOrders();
        }
        finally
        {
            Log.AddMishaps(plant.Mishaps, layout);
        }

        service.Running!.Commit();
        invariants.CheckJournal(service.JournalPath);
    }

    /// <summary>Copies the journal so that it outlives the run, for 'linectl replay'. Returns the path.</summary>
    public string KeepJournal()
    {
        var copy = Path.Combine(Path.GetTempPath(), $"linecontroller-{Guid.NewGuid():N}.db");
        JournalBackup.Take(service.JournalPath, copy);
        return copy;
    }

    public void Dispose() => service.Dispose();

    private void RunThroughFaults()
    {
        service.Start();
        RunUntil(FaultsBegin);

        network.IsReliable = false;
        faults.ScheduleWithin(FaultPeriodSeconds);
        erp?.Schedule(layout, service, FaultPeriodSeconds);
        RunUntil(FaultsEnd);

        network.IsReliable = true;
        RunUntil(RecoveryBegins);
    }

    private bool MayBooksBeWrong() =>
        wereOpeningBooksRight == false
        || plant.Mishaps.Any(mishap => mishap.Kind is not (MishapKind.Jam or MishapKind.Starve or MishapKind.Disobey))
        || plcs.Any(plc => plc.AmbiguousParts + plc.UnknowableParts > 0);

    private void RunThroughRecovery()
    {
        if (stalls.HasSeenNeighbourNamed)
            traits.Add("outcome: with wrong books as well, a stall's alarm was on another machine");
        if (stalls.HasSeenStall)
            traits.Add("outcome: a stall that outlasted the bound, with its alarm");

        // A count can be off by less than its buffer ever varies. The output does not suffer, but no signal shows it.
        if (!RunUntilBackOnPlan(layout.LastSteps))
            return;
        if (!RunUntil(clock.Now.TotalSeconds + 2, () => books.AreExact(Line)) && !RunDryUntilExact())
            return;
        if (!RunUntilBackOnPlan(layout.Operations))
            return;

        // At any one moment a report may be on its way.
        var isRight = RunUntil(clock.Now.TotalSeconds + 10, () => books.SurplusError(Line) <= UnknowableDeliveries());
        Assert.True(isRight, $"The surplus is off by {books.SurplusError(Line)}.");
        invariants.CheckNoneLost(service.Running!);
    }

    /// <summary>Returns false if the line is in a deadlock that no permit could end.</summary>
    private bool RunUntilBackOnPlan(IReadOnlyList<Operation> operations)
    {
        books.WatchRecovery();
        if (RunUntil(clock.Now.TotalSeconds + LongestRecoverySeconds, () => books.IsBackOnPlan(Line, operations)))
            return true;

        var description = books.Describe(Line);
        var wasDisturbed = MayBooksBeWrong() || plant.Mishaps.Any(mishap => mishap.Kind == MishapKind.Disobey);
        Assert.True(wasDisturbed && IsDeadlockedWithoutPermits(), $"The line is not back on its plan.\n{description}");
        traits.Add("outcome: a mishap left a deadlock that needs a person, with its alarm");
        return false;
    }

    private bool IsDeadlockedWithoutPermits()
    {
        var until = clock.Now + TimeSpan.FromSeconds(CatchUpSeconds);
        for (var machine = 0; machine < plcs.Length; machine++)
            plant.Schedule(new Mishap(MishapKind.Disobey, machine, clock.Now, until));

        var delivered = plant.Delivered;
        var hasAlarm = LineView.Of(Line).IsStalled;
        RunUntil(until.TotalSeconds);
        var placesAtEnd = layout.LastSteps.Sum(last => last.Jobs.Sum(job => layout.Machines[job.Machine].Places));
        return hasAlarm && plant.Delivered - delivered <= placesAtEnd;
    }

    private bool RunDryUntilExact()
    {
        traits.Add("outcome: exact only once the line has run dry");
        for (var round = 0; round < MostDryRuns; round++)
        {
            RunDry();
            if (!RunUntilBackOnPlan(layout.LastSteps))
                return false;
            if (RunUntil(clock.Now.TotalSeconds + CatchUpSeconds, () => books.AreExactWhereSeen(Line)))
                return true;
        }

        Assert.Fail($"The books stay wrong.\n{books.Describe(Line)}");
        return false;
    }

    /// <summary>
    /// Cuts off the raw material, until the line is empty and the books have had the time to see that.
    /// </summary>
    private void RunDry()
    {
        var rawMachines = layout.Jobs.Where(job => job.Operation.Inputs.Count == 0).Select(job => job.Machine);
        var until = clock.Now + TimeSpan.FromSeconds(LongestRecoverySeconds);
        Mishap[] cutOffs = [.. rawMachines.Distinct().Select(m => new Mishap(MishapKind.Starve, m, clock.Now, until))];
        Log.AddFault("the raw material is cut off");
        foreach (var cutOff in cutOffs)
            plant.Schedule(cutOff);

        var delivered = -1L;
        while (delivered != plant.Delivered && !books.AreExact(Line))
        {
            delivered = plant.Delivered;
            RunUntil(clock.Now.TotalSeconds + CatchUpSeconds, () => books.AreExact(Line));
        }

        Log.AddFault("the raw material is back");
        plant.PutAllRight(clock.Now);
    }

    // What leaves the line is known from the last machine's counters alone, so their errors stay until stock is
    // counted.
    private long UnknowableDeliveries()
    {
        var lastJobs = layout.LastSteps.SelectMany(last => last.Jobs).ToList();
        var miscounted = lastJobs.Sum(job =>
            Math.Abs(plcs[job.Machine].TrueCountsOf(job).Finished!.Value - plant.Floor.Jobs[job.Index].Finished)
        );
        var lastPlcs = lastJobs.Select(job => plcs[job.Machine]).Distinct();

        // A part that is taken off the machine looks just like one whose count a reset has swallowed.
        var dropped = plant.Mishaps.Count(mishap =>
            mishap.Kind == MishapKind.Drop && lastPlcs.Any(plc => plc.Index == mishap.Machine && plc.HasBeenReset)
        );

        // A buffer that loses parts again and again while its machine stands looks just as if the counters were dead.
        var removals = plant
            .Mishaps.Where(mishap => mishap.Kind == MishapKind.Remove)
            .Where(mishap => lastPlcs.Any(plc => plc.Index == mishap.Machine))
            .ToList();
        var hasStood = plant.Mishaps.Any(mishap =>
            mishap.Kind is MishapKind.Jam or MishapKind.Starve
            && lastPlcs.Any(plc => plc.Index == mishap.Machine)
            && mishap.At.TotalSeconds < RecoveryBegins
        );
        var binned = hasStood ? removals.Sum(mishap => mishap.Parts ?? 0) : 0;
        return miscounted + dropped + binned + lastPlcs.Sum(plc => plc.UnknowableParts + plc.AmbiguousParts);
    }

    // On a third of the lines each PLC says starved and blocked, on a third none does, and the rest are mixed.
    private PlcBehaviour DrawBehaviour(Random random)
    {
        var shareOnlyUp = random.Next(3) / 2.0;
        int[] onlyUp = [.. Enumerable.Range(0, layout.Machines.Count).Where(_ => random.NextDouble() < shareOnlyUp)];
        if (onlyUp.Length > 0)
        {
            traits.Add("line: PLCs that say only up");
            Log.AddSetup($"These say only up: {string.Join(", ", onlyUp.Select(m => layout.Machines[m].Id))}");
        }
        return new PlcBehaviour { SayOnlyUp = onlyUp };
    }

    // Half of the PLCs send native messages, a quarter report through a gateway, and a quarter through a session.
    private ReportChannel DrawChannel(SimulatedPlc plc, Plant line, Random random)
    {
        switch (random.Next(4))
        {
            case 2:
                Log.AddSetup($"{plc.Id} reports through a gateway");
                return new GatewayChannel(new TagMap(plc, line, hasHeartbeat: true), network, clock);
            case 3:
                Log.AddSetup($"{plc.Id} reports through a session");
                return new SessionChannel(new TagMap(plc, line, hasHeartbeat: false), network, clock);
            default:
                return new NativeChannel(network);
        }
    }

    /// <summary>Runs until a time, or until a goal is reached with nothing else due. Returns whether it was.</summary>
    private bool RunUntil(double seconds, Func<bool>? goal = null)
    {
        var end = TimeSpan.FromSeconds(seconds);
        while (clock.Now < end)
        {
            if (DoNextDue())
                continue;

            var canTell = !service.IsDiskFull && !network.IsDown && !plcs.Any(plc => plc.IsOff);
            var line = canTell ? service.Running?.Line : null;
            trace.Note(service.Running?.Line, clock.Now);
            stalls.Check(line, clock.Now, MayBooksBeWrong);
            alarms.Check(line, clock.Now);
            var isMessageOnItsWay = clock.NextDue - clock.Now < TimeSpan.FromMilliseconds(10);
            if (goal is not null && !isMessageOnItsWay && goal())
                return true;

            clock.Now = NextDueTime(end);
        }

        return false;
    }

    /// <summary>Does the first thing that is due now, and returns false if there is none.</summary>
    private bool DoNextDue()
    {
        var reports = plant.Report(clock.Now);
        if (reports.Count > 0)
        {
            foreach (var trueStatus in reports)
                Report(trueStatus);

            return true;
        }

        if (clock.NextDue <= clock.Now)
        {
            clock.RunNext();
            return true;
        }

        if (service.MicrosecondsUntilTick <= 0)
        {
            service.Apply(new Tick());
            return true;
        }

        return false;
    }

    private TimeSpan NextDueTime(TimeSpan end)
    {
        var untilTick = TimeSpan.FromMicroseconds(service.MicrosecondsUntilTick ?? LongestStepMicroseconds);
        TimeSpan[] candidates = [plant.NextDue, clock.NextDue, clock.Now + untilTick, end];
        return candidates.Min();
    }

    /// <summary>Hands a machine's true status to its PLC, which reports it in terms of its own counters.</summary>
    private void Report(MachineStatus trueStatus)
    {
        var plc = plcs.First(plc => plc.Id == trueStatus.Machine);
        plc.TrueStatus = trueStatus;
        if (service.Running is { Line.Controller: not null } running)
        {
            // Parts that come and go unseen put a machine off its plan through no fault of the controller.
            wereOpeningBooksRight ??= running.Line.Controller.Plant.Operations.All(o => o.Staircase.Loaded == 0);
            invariants.CheckTime(running);

            // Nor does a search for parts that a reset has hidden keep to the plan.
            var isClearing = running.Line.State.Buffers.Any(buffer => buffer.Search == SearchStage.Clearing);
            hasSearchedForHiddenParts |= isClearing && MayBooksBeWrong();
            if (wereOpeningBooksRight == true && plant.Mishaps.Count == 0 && erp is null && !hasSearchedForHiddenParts)
                invariants.CheckPlan(running);
        }

        if (!plc.IsOff)
            channels[plc.Index].Send(plc.NextReport(), onArrival: () => service.NoteArrival(plc, trueStatus));
    }
}
