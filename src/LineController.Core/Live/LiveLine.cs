using System.Diagnostics.CodeAnalysis;
using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Core.Orders;

namespace LineController.Core.Live;

/// <summary>
/// A real line under control: timed inputs in, permits out. Like the controller inside it, it reads no clock and does
/// no I/O, so running a journal through it again gives the same decisions.
/// </summary>
/// <remarks>Times are microseconds since 1970. Begin reading at <see cref="Apply"/>.</remarks>
internal sealed class LiveLine
{
    /// <summary>
    /// The version of the rules by which this code decides. Raise it with any change that makes some journal replay
    /// differently, so that a replay can say why.
    /// </summary>
    public const int Rules = 2;

    private const int CorrectionsRemembered = 20;

    private readonly List<LogMessage> notes = [];
    private readonly Bookkeeper bookkeeper;
    private PermitIssuer permits;
    private Dictionary<string, int> machineById;
    private JobCounters[] countersByJob;

    /// <summary>A line that has yet to hear from its machines.</summary>
    public LiveLine(Configured configuration)
        : this(configuration, snapshot: null) { }

    /// <summary>A line that carries on from a <see cref="Snapshot"/>.</summary>
    public LiveLine(LiveState snapshot)
        : this(snapshot.Configuration, snapshot) { }

    private LiveLine(Configured configuration, LiveState? snapshot)
    {
        Layout = new Layout(configuration.WithNumbers());
        State = snapshot is null ? LiveState.New(configuration, Layout) : snapshot with { Orders = null };
        if (snapshot?.Controller is { } saved)
            Controller = Controller.Restore(Layout, Settings, saved);
        Books = new Books(this);
        bookkeeper = new Bookkeeper(this, notes);
        Orders = new OrderDesk(this);
        FitToLayout();

        if (snapshot?.Orders is { } orders)
            Orders.Restore(orders);
        else if (snapshot is not null)
            Orders.RestoreFromTotals();
    }

    public Layout Layout { get; private set; }

    public LiveState State { get; }

    /// <summary>Null until control begins.</summary>
    public Controller? Controller { get; private set; }

    public ControlSettings Settings => Layout.Plant.Control;

    public Books Books { get; }

    public OrderDesk Orders { get; }

    public Patience Patience { get; private set; }

    /// <summary>
    /// False in shadow mode. It is false too for a journal from older rules, whose machines saw other permits.
    /// </summary>
    public bool AreOwnPermitsSent => !State.Shadow && State.Rules >= Rules;

    /// <summary>Whether a machine may be held or given a trial permit, to learn from what it does.</summary>
    public bool MayExperiment => AreOwnPermitsSent && !State.Held;

    /// <summary>When the line next needs a <see cref="Tick"/> if no message comes. Null: it needs none.</summary>
    public long? NextTick
    {
        get
        {
            var next = long.MaxValue;
            foreach (var plc in State.Plcs)
                next = Math.Min(next, plc.SilentAt(Settings.Silence) ?? next);

            if (Controller is null)
            {
                next = Math.Min(next, Takeover.DeadlineOf(this) ?? next);
            }
            else
            {
                next = Math.Min(next, State.RepeatAt);
                next = Math.Min(next, Clock.InstantOf(Controller.NextWake));
                next = Math.Min(next, Benches.NextPartAt(this) ?? next);
                foreach (var level in State.Levels)
                    next = Math.Min(next, level.DueAt ?? next);
            }
            return next == long.MaxValue ? null : Math.Max(next, State.Now + 1);
        }
    }

    public bool IsOnShift => Layout.Clock.IsWorking(Clock.ElapsedBy(State.Now));

    public LineClock Clock => ClockOf(Layout);

    /// <inheritdoc cref="LineClock.UnitMicroseconds"/>
    public double UnitMicroseconds => Clock.UnitMicroseconds;

    /// <summary>What keeps the line from changing to this plant. Null if nothing does.</summary>
    public string? ObjectionTo(Plant changed)
    {
        Orders.MergeListed(ClockOf(new Layout(changed)), out var objection);
        return changed.Id == Layout.Plant.Id ? objection : "The line's name has changed.";
    }

    /// <summary>Takes one input, and gives the permits that it leads to. Nothing else changes a live line.</summary>
    public Reaction Apply(long at, LineInput input)
    {
        notes.Clear();
        State.Now = Math.Max(State.Now, at);

        // While the service was stopped, no machine was known to be up. That has to hold before the time moves on.
        if (input is Resumed)
            ForgetPlcs();
        MachineStates.AccountForElapsedTime(this);
        Controller?.Advance(WorkingTime(State.Now));

        var refusal = Book(input);
        MachineStates.NoticeSilence(this, notes);
        if (Controller is null && Takeover.IsDue(this))
            BeginControl();

        if (Controller is not null)
        {
            PlannedStops.Recognise(this);
            Benches.PassParts(this);
            BufferReports.CorrectLevels(this, isByOperator: input is Counted);
            MachineStates.TellController(this);

            // Another system's log has no heartbeats, and may lack whole machines.
            if (State.Configuration.IsImported != true)
                HoldBooksAgainstFloor();
        }

        Orders.BookProgress();
        var corrections = RecordCorrections();
        var decisions = permits.Issue();
        return new Reaction(decisions, corrections, notes.Count == 0 ? [] : [.. notes], refusal);
    }

    public int? FindMachine(string id) => machineById.TryGetValue(id, out var machine) ? machine : null;

    public JobCounters CountersOf(Job job) => countersByJob[job.Index];

    public BufferWatch BufferAfter(Operation operation) => State.Buffers[operation.Index];

    /// <summary>All that the line remembers. It is no copy, so write it out before the next input.</summary>
    public LiveState Snapshot() => State with { Controller = Controller?.Save(), Orders = [.. Orders.Ledger.All] };

    /// <summary>The controller's time at this instant.</summary>
    public double WorkingTime(long at) => Clock.WorkingTime(at);

    /// <summary>What the machine may load now, with an operator's hold and any trial taken into account.</summary>
    public Permit PermitOf(int machine)
    {
        if (State.Held || Controller is null)
            return Permit.None;

        var planned = Benches.Limit(this, machine, Controller.PermitOf(machine));
        if (State.Plcs[machine].Watch.Trial is not { } trial)
            return planned;
        return planned.Parts > 0 && !planned.NamesJob && Layout.JobsOf[machine].Count == 1 ? planned : trial;
    }

    /// <summary>The machine's planned pace, as its permit gives it.</summary>
    public double RateOf(int machine) => permits.RateOf(machine);

    private LineClock ClockOf(Layout layout) => LineClock.Of(layout, State.BegunAt ?? State.Now);

    // Sets up all that follows from the layout.
    [MemberNotNull(nameof(machineById), nameof(countersByJob), nameof(permits), nameof(Patience))]
    private void FitToLayout()
    {
        if (State.Buffers.Length == 0)
            State.Buffers = [.. Layout.Operations.Select(_ => new BufferWatch())];
        if (State.Products.Length == 0)
            State.Products = [.. Layout.Plant.Products.Select(_ => new ProductWatch())];

        machineById = Layout.Machines.Index().ToDictionary(machine => machine.Item.Id, machine => machine.Index);
        countersByJob = new JobCounters[Layout.Jobs.Count];
        foreach (var (job, counters) in Layout.JobsOf.Zip(State.Plcs).SelectMany(m => m.First.Zip(m.Second.Jobs)))
            countersByJob[job.Index] = counters;

        Patience = new Patience(Layout);
        permits = new PermitIssuer(this);
        Benches.Presume(this);
    }

    // The books are a belief. Each step here has its own file, and docs/floor.md has them all in words.
    private void HoldBooksAgainstFloor()
    {
        MachineReconciler.Reconcile(this);
        BufferReconciler.Reconcile(this);
        PartSearch.Advance(this);
        Progress.Watch(this);
        PassingOver.Watch(this);
        Obedience.Watch(this);
        MachineStates.TellController(this);
        Experiments.Arrange(this);
    }

    private Correction[] RecordCorrections()
    {
        var corrections = Books.TakeCorrections();
        foreach (var correction in corrections)
        {
            var timed = new TimedCorrection(State.Now, correction);
            State.Corrections = [.. State.Corrections.TakeLast(CorrectionsRemembered - 1), timed];
            State.CorrectionCount++;
            notes.Add(new LogMessage(correction.Subject, correction.Describe(), IsWarning: false));
        }
        return corrections;
    }

    // Returns why the input changed nothing, if it was a bad one.
    private string? Book(LineInput input)
    {
        switch (input)
        {
            case MachineStatus status:
                return bookkeeper.Take(status);
            case BufferStatus status:
                return BufferReports.Take(this, status, isByOperator: false);
            case Counted count:
                return BufferReports.Take(this, count.Buffer, isByOperator: true);
            case StockSet stock:
                return StockKeeper.Take(this, stock);
            case WrittenOff writeOff:
                return StockKeeper.WriteOffBacklog(this, writeOff.Product);
            case Configured configuration:
                return Reconfigure(configuration);
            case ModeSet mode:
                return SetMode(mode);
            case OrderInput order:
                return Orders.Take(order);
            case BypassSet bypass:
                return Benches.SetBypass(this, bypass);
            case ButtonPressed button:
                return Benches.Take(this, button);
            case HoldSet hold:
                State.Held = hold.Held;
                return null;
            default:
                return null;
        }
    }

    private string? SetMode(ModeSet mode)
    {
        if (StockKeeper.ObjectionToStart(this, mode.Stock) is { } objection)
            return objection;

        // In a journal from older rules this input only switched the permits on, and the line's stock must come back.
        var takesControl = State.Shadow && !mode.Shadow && Controller is not null && State.Rules >= Rules;
        if (takesControl || mode.Stock is not null)
            StockKeeper.StartAfresh(this, mode.Stock);

        State.Shadow = mode.Shadow;
        if (!mode.ByOperator)
            State.StartedInShadow = mode.Shadow;
        return null;
    }

    private void ForgetPlcs()
    {
        foreach (var plc in State.Plcs)
            plc.Resume();
        MachineStates.TellController(this);
    }

    private string? Reconfigure(Configured configuration)
    {
        var changed = new Layout(configuration.WithNumbers());
        if (changed.Plant.Id != Layout.Plant.Id)
            return ObjectionTo(changed.Plant);

        var orderEdit = Orders.MergeListed(ClockOf(changed), out var objection);
        if (objection is not null)
            return objection;

        RestartChangedGauges(changed);
        var totalsById = Layout.Machines.Zip(State.Plcs).ToDictionary(m => m.First.Id, m => m.Second.TotalsOf(m.First));
        var now = ClockOf(changed).WorkingTime(State.Now);
        if (Restructuring.IsNeeded(Layout, changed))
            Controller = new Restructuring(this, changed, notes).CarryOver(now);
        else
            Controller = Controller?.Reconfigured(changed, changed.Plant.Control, now);

        Layout = changed;
        State.Configuration = configuration;
        State.Rules = configuration.Rules ?? State.Rules;
        FitToLayout();
        KeepTotals(totalsById);
        Orders.CommitAll(orderEdit);

        // The permits' lifetime may have changed, so they all go out again now.
        State.RepeatAt = State.Now;
        return null;
    }

    // A machine may have lost a job, or its counts may stand for other parts now.
    private void KeepTotals(Dictionary<string, MachineTotals> totalsById)
    {
        foreach (var (machine, plc) in Layout.Machines.Zip(State.Plcs))
        {
            if (totalsById.TryGetValue(machine.Id, out var before))
                plc.EarlierTotals = plc.EarlierTotals.Plus(before.Minus(plc.TotalsOf(machine)));
        }
    }

    private void RestartChangedGauges(Layout changed)
    {
        foreach (var machine in changed.Machines)
        {
            if (FindMachine(machine.Id) is not { } before)
                continue;

            var oldMeans = MachineMeans.Of(Layout.Machines[before], Layout.Plant.TimeUnit);
            State.Plcs[before].Gauges.RestartChanged(oldMeans, MachineMeans.Of(machine, changed.Plant.TimeUnit));
        }
    }

    private void BeginControl()
    {
        State.BegunAt = State.Now;
        Controller = new Controller(Layout, Settings, WorkingTime(State.Now));
        Takeover.OpenBooks(this, notes);

        // With no calendar, the times of the line file's orders count from now.
        Orders.CommitAll(Orders.MergeListed(Clock, out _));
    }
}
