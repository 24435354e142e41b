using System.Runtime.CompilerServices;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// The controller's books: what it knows of each product, operation and machine, and the timers that say when any of
/// them next needs a look.
/// </summary>
internal sealed class TrackedPlant
{
    // On a shared machine, the parts by which a plan may run further ahead while other operations have their turn.
    private const int SlackForSharing = 2;
    private const double LongestCampaignParts = 1e6;

    // One slot for each operation, then one for the demand schedule, and then one for each machine's campaigns.
    private readonly TimerTree timers;
    private readonly int lead;

    // A stack of machine indices. A machine is on it at most once, so it never grows.
    private readonly int[] newlyPermitted;
    private int newlyPermittedCount;

    public TrackedPlant(Layout layout, ControlSettings settings)
    {
        if (!settings.IsComplete)
        {
            var message = $"The numbers for {settings.Policy.Word()} have not been worked out.";
            throw new ArgumentException(message, nameof(settings));
        }

        Layout = layout;
        Settings = settings;
        lead = settings.Lead;
        Products = [.. layout.Sources.Select(OpenAccount)];
        Machines = TrackMachines(layout, settings);
        LeadTimes = new Lazy<LeadTimes>(() => new LeadTimes(layout, settings, Machines));
        Orders = new OrderQueue(layout, LeadTimes, startsLate: settings.Policy != Policy.Push);
        newlyPermitted = new int[Machines.Length];

        var limits = layout.Operations.Select(LimitsOf).ToList();
        Operations = new TrackedOperation[layout.Operations.Count];
        foreach (var operation in layout.Operations)
        {
            var tracked = TrackOperation(operation, limits[operation.Index]);
            Operations[operation.Index] = tracked;
            foreach (var input in tracked.Inputs)
                input.Next = tracked;
        }

        foreach (var operation in Operations)
        {
            operation.MayGoPast = [.. operation.Operation.MayGoPast.Select(step => Operations[step.Index])];
            operation.SkippedFrom = [.. operation.Operation.SkippedFrom.Select(step => Operations[step.Index])];
        }
        foreach (var holder in Operations.Where(operation => operation.Cards > 0 || operation.ExtraWeight > 0))
        {
            var watched = limits[holder.Index].Watches ?? holder.Operation.NextForAll!;
            holder.Watches = Operations[watched.Index];
            holder.Watches.WatchedBy = [.. holder.Watches.WatchedBy, holder];
        }
        Campaigns = settings.HasLineCampaigns ? new LineCampaigns(this) : null;
        OrderTurns = new OrderTurns(this);

        // A serial line has one product, and so no campaigns.
        var campaignSlots = layout.IsSerial ? 0 : Machines.Length;
        ScheduleSlot = Operations.Length;
        timers = new TimerTree(ScheduleSlot + 1 + campaignSlots);
    }

    public Layout Layout { get; }

    public ControlSettings Settings { get; }

    public DemandAccount[] Products { get; }

    public TrackedMachine[] Machines { get; }

    public TrackedOperation[] Operations { get; }

    public OrderQueue Orders { get; }

    public OrderTurns OrderTurns { get; }

    /// <summary>Null where each machine with setups keeps to its own intervals.</summary>
    public LineCampaigns? Campaigns { get; }

    /// <summary>Only a plant that has orders needs them.</summary>
    public Lazy<LeadTimes> LeadTimes { get; }

    public double Now { get; set; }

    /// <summary>How GLOP failed on the rate LP of the present state, or null while the rates are its optimum.</summary>
    public string? SolverFailure { get; set; }

    public ref readonly TimerTree Timers => ref timers;

    /// <summary>The timer of the demand schedule. Each slot before it belongs to the operation of that index.</summary>
    public int ScheduleSlot { get; }

    /// <summary>
    /// Works out how many parts the policy allows the operation now, and sets its timer for when that number or its
    /// side next changes.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void UpdateAllowance(TrackedOperation operation)
    {
        var staircase = operation.Staircase;
        var most = operation.IsGated | operation.IsPaused ? PartsThroughGates(operation) : operation.Lead;
        var wakeAt = staircase.BoundaryAt();
        var allowed = 0;
        while (allowed < most)
        {
            var nextStepAt = operation.LoadAt(allowed);
            if (nextStepAt > Now)
            {
                wakeAt = double.MinNative(wakeAt, nextStepAt);
                break;
            }
            allowed++;
        }
        operation.Allowed = allowed;
        SetTimer(operation.Index, wakeAt);
    }

    public void SetScheduleTimer()
    {
        var wakeAt = Orders.NextStart;
        foreach (var product in Products)
            wakeAt = Math.Min(wakeAt, product.NextChange);
        SetTimer(ScheduleSlot, wakeAt);
    }

    /// <summary>Lets each product that is made to order start what its released orders lack, and no more.</summary>
    public void LimitToOrders()
    {
        foreach (var (product, account) in Products.Index())
        {
            if (account.IsMadeToOrder)
                account.Released = account.Credited + Orders.OwedOf(product);
        }
    }

    /// <summary>The order that the operation's next part is for, or null.</summary>
    public QueuedOrder? NextOrderAt(TrackedOperation operation) =>
        Orders.OrderOfPart(operation.Operation.Product, operation.Staircase.Loaded - operation.Demand.Credited);

    /// <summary>The earliest time at which a machine that has campaigns may change over to this operation.</summary>
    public double CampaignDueAt(TrackedOperation operation, TrackedMachine machine) =>
        Campaigns?.DueAt(operation, machine) ?? machine.Campaigns!.DueAt(operation.Operation.Product);

    public void SetCampaignTimer(TrackedMachine machine, double time) =>
        SetTimer(ScheduleSlot + 1 + machine.Index, time);

    /// <summary>Gives the machine a permit, and notes if it may now load where it could not before.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Grant(TrackedMachine machine, Permit permit)
    {
        var before = machine.Permit;
        machine.Permit = permit;

        var offersMore = permit.Parts > before.Parts || permit.Job != before.Job;
        if (offersMore && machine.HasRoom && !machine.IsNewlyPermitted)
        {
            machine.IsNewlyPermitted = true;
            newlyPermitted[newlyPermittedCount++] = machine.Index;
        }
    }

    /// <summary>
    /// A machine that may load where it could not before, or -1 when there are no more. With this the twin need not
    /// look at every machine after every event.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int TakeNewlyPermitted()
    {
        if (newlyPermittedCount == 0)
            return -1;

        var machine = newlyPermitted[--newlyPermittedCount];
        Machines[machine].IsNewlyPermitted = false;
        return machine;
    }

    public ControllerState Save() =>
        new(
            Now,
            [.. Products.Select(product => product.Save())],
            [.. Operations.Select(operation => operation.Save())],
            [.. Machines.Select(machine => machine.Save())]
        )
        {
            Orders = Orders.Save(),
        };

    /// <summary>Takes over the saved counts and plans. It sets no timers.</summary>
    public void Restore(ControllerState state)
    {
        Now = state.Now;
        foreach (var (product, saved) in Products.Zip(state.Products))
        {
            product.Restore(saved);
            product.FollowReleases(Now);
        }
        Orders.Restore(state.Orders ?? []);
        LimitToOrders();
        foreach (var (operation, saved) in Operations.Zip(state.Operations))
        {
            // The line file may have been changed since, to a longer lead or a narrower window.
            operation.Restore(saved);
            operation.Lead = Math.Clamp(operation.Lead, lead, Settings.LongestLead);
        }
        foreach (var (machine, saved) in Machines.Zip(state.Machines))
            machine.Restore(saved);
    }

    private static TrackedMachine[] TrackMachines(Layout layout, ControlSettings settings)
    {
        var campaigns = SetupCampaigns.OfMachines(layout, settings);
        var machines = new TrackedMachine[layout.Machines.Count];
        foreach (var (index, machine) in layout.Machines.Index())
            machines[index] = new TrackedMachine(index, machine, campaigns[index]);
        return machines;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SetTimer(int slot, double time)
    {
        time = double.MaxNative(time, Now);
        if (timers[slot] != time)
            timers.Set(slot, time);
    }

    // How many more parts the raw material, the cards and the cap on work in process all allow.
    private static int PartsThroughGates(TrackedOperation operation)
    {
        if (operation.IsPaused)
            return 0;

        var mostLoaded =
            operation.Inputs.Length == 0
                ? operation.Staircase.Loaded + operation.PartsLeftToStart
                : double.PositiveInfinity;
        if (operation.Cards > 0)
            mostLoaded = Math.Min(mostLoaded, operation.Watches!.Staircase.Loaded + operation.Cards);
        if (operation.WipCap > 0)
            mostLoaded = Math.Min(mostLoaded, operation.Demand.Delivered + operation.WipCap);
        return (int)Math.Clamp(mostLoaded - operation.Staircase.Loaded, 0, operation.Lead);
    }

    private DemandAccount OpenAccount(WorkSource source, int product)
    {
        var releases = source == WorkSource.Releases ? Layout.Releases[product] : null;
        return new DemandAccount(Layout.DemandByRate[product], releases, BuildAhead.For(product, Layout, Settings))
        {
            IsMadeToOrder = source == WorkSource.Orders,
        };
    }

    // A limit on a step that most parts go past would only keep the few that take it waiting.
    private OperationLimits LimitsOf(Operation operation) =>
        operation.IsOptional ? OperationLimits.None : Settings.Policy.Rule().LimitsOf(operation, Layout, Settings);

    private TrackedOperation TrackOperation(Operation operation, OperationLimits limits)
    {
        var demand = Products[operation.Product];
        var slack = lead + operation.Jobs.Max(ExtraSlackFor);
        var startsParts = operation.Inputs.Count == 0;
        var canRunOutOfRawParts = startsParts && Layout.Sources[operation.Product] != WorkSource.Demand;

        // An order is paced where it starts. From there on, nothing is gained by holding its parts back.
        var hedgingPoint = limits.HedgingPoint;
        if (demand.IsMadeToOrder)
            hedgingPoint = startsParts ? Math.Max(hedgingPoint, 0) : double.PositiveInfinity;

        return new TrackedOperation
        {
            Operation = operation,
            Index = operation.Index,
            Demand = demand,
            Lead = lead,
            Staircase = new Staircase(demand, hedgingPoint, slack),
            Inputs = [.. operation.Inputs.Select(input => Operations[input.Index])],
            Machines = [.. operation.Jobs.Select(job => Machines[job.Machine])],
            LargestBatch = operation.Jobs.Max(job => Machines[job.Machine].BatchSize),
            Places = operation.Output?.Places ?? StationBuffer.Unlimited,
            Cards = limits.Cards,
            ExtraWeight = demand.IsMadeToOrder ? 0 : limits.ExtraWeight,
            WipCap = limits.WipCap,
            IsGated = limits.Cards > 0 || limits.WipCap > 0 || canRunOutOfRawParts,
        };
    }

    // Waiting for a batch to end, or for a turn on a shared machine, is not falling behind. So there the plan may run
    // further ahead of the count.
    private int ExtraSlackFor(Job job)
    {
        var machine = Machines[job.Machine];
        var forBatch = machine.BatchSize - 1;
        if (Layout.JobsOf[job.Machine].Count == 1)
            return forBatch;

        var campaignInterval = machine.Campaigns?.Interval ?? 0;
        var demandedBetweenCampaigns = campaignInterval * Layout.DesignDemand(job.Operation.Product);
        return forBatch + SlackForSharing + (int)Math.Min(demandedBetweenCampaigns, LongestCampaignParts);
    }
}
