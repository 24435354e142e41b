using System.Runtime.CompilerServices;
using LineController.Core.Diagnostics;
using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>
/// Events and time in, permits out. It reads no clock and does no I/O, so the service, the twin and a replay all get
/// the same decisions from the same inputs.
/// </summary>
/// <remarks>
/// Time is the plant's working time. Machines, operations and jobs are numbered as in the <see cref="Layout"/>. Call
/// <see cref="Advance"/> before each report, and at <see cref="NextWake"/>. Each report updates the counts in the
/// <see cref="TrackedPlant"/>, and then has the <see cref="RatePlanner"/> bring rates and permits up to date.
/// </remarks>
internal sealed partial class Controller
{
    private readonly TrackedPlant plant;
    private readonly RatePlanner planner;
    private readonly RateProgram? sharedRates;
    private readonly TrackedJob[] jobs;
    private readonly TrackedOperation[][] operationsByMachine;
    private readonly TrackedOperation[][] firstOperationsByProduct;

    // The operations with a cap on work in process, which a delivery of their product can set free.
    private readonly TrackedOperation[][] cappedOperationsByProduct;

    /// <summary>Begins with an empty plant, every machine up, no orders, and no stock or backlog.</summary>
    /// <param name="rates">
    /// What a twin's controllers share of the rate LP. Null solves each state afresh, as a live line must.
    /// </param>
    public Controller(Layout layout, ControlSettings settings, double now = 0, RateProgram? rates = null)
        : this(new TrackedPlant(layout, settings) { Now = now }, rates)
    {
        foreach (var account in plant.Products)
            account.Resume(now, demanded: 0, orderedAhead: 0);
        plant.LimitToOrders();

        var emptyPlan = new PlanState(Loaded: 0, Plan: 0, PlannedAt: now, Rate: 0, HedgingSide.Below);
        foreach (var operation in plant.Operations)
            operation.Staircase.Restore(emptyPlan);

        ReplanAll();
    }

    private Controller(TrackedPlant plant, RateProgram? rates)
    {
        var layout = plant.Layout;
        this.plant = plant;
        planner = layout.IsSerial
            ? new SerialRatePlanner(plant)
            : new NetworkRatePlanner(plant, rates ?? new RateProgram(layout) { SolvesAfresh = true });
        sharedRates = rates;
        jobs = [.. layout.Jobs.Select(Track)];
        operationsByMachine = [.. layout.JobsOf.Select(OperationsOf)];
        firstOperationsByProduct = [.. plant.Products.Select(FirstOperationsOf)];
        cappedOperationsByProduct = [.. plant.Products.Select(CappedOperationsOf)];
    }

    public double Now => plant.Now;

    /// <summary>When a permit or a rate next changes if nothing is reported before. There is no need to poll.</summary>
    public double NextWake => plant.Timers.FirstTime;

    /// <summary>True if each load is searched for a deadlock that may follow, which makes events slow.</summary>
    public bool LooksAhead => planner.LooksAhead;

    /// <summary>The controller's books, for reading only.</summary>
    public TrackedPlant Plant => plant;

    /// <summary>A controller that stands exactly where the one that saved this state stood.</summary>
    public static Controller Restore(Layout layout, ControlSettings settings, ControllerState state)
    {
        var plant = new TrackedPlant(layout, settings);
        var controller = new Controller(plant, rates: null);
        plant.Restore(state);
        foreach (var operation in plant.Operations)
            plant.UpdateAllowance(operation);
        plant.SetScheduleTimer();
        controller.planner.Resume();
        return controller;
    }

    /// <summary>
    /// A controller for an empty plant that carries on from these accounts, which may be another plant's.
    /// </summary>
    public static Controller FromAccounts(
        Layout layout,
        ControlSettings settings,
        double now,
        IReadOnlyList<ProductState> accounts,
        RateProgram? rates = null
    )
    {
        var controller = new Controller(layout, settings, now, rates);
        foreach (var (account, saved) in controller.plant.Products.Zip(accounts))
            account.Restore(saved with { Since = now });

        foreach (var operation in controller.plant.Operations)
        {
            var delivered = operation.Demand.Delivered;
            operation.Staircase.Restore(new PlanState(delivered, delivered, now, Rate: 0, HedgingSide.Below));
        }
        controller.plant.LimitToOrders();
        controller.ReplanAll();
        return controller;
    }

    public ControllerState Save() => plant.Save();

    /// <summary>
    /// The product's account as of now, less the demand of its open orders, for <see cref="FromAccounts"/>.
    /// </summary>
    public ProductState AccountWithoutOrders(int product)
    {
        var account = plant.Products[product];
        var demanded = account.At(Now) + account.OrderedAhead(Now) - Orders.OwedOf(product);
        return new ProductState(Now, demanded, account.Delivered)
        {
            Credited = account.Credited,
            Spare = account.Spare,
        };
    }

    public Permit PermitOf(int machine) => plant.Machines[machine].Permit;

    /// <summary>The planned parts per time unit.</summary>
    public double RateOf(int operation) => plant.Operations[operation].Staircase.Rate;

    /// <summary>Planned production less demand so far.</summary>
    public double SurplusOf(int operation)
    {
        var tracked = plant.Operations[operation];
        return tracked.Staircase.PlanAt(Now) - tracked.Demand.At(Now);
    }

    public HedgingSide SideOf(int operation) => plant.Operations[operation].Staircase.Side;

    /// <summary>Parts that have been through the operation and wait for the next.</summary>
    public long WaitingAfter(int operation) => plant.Operations[operation].Waiting;

    public double Demanded(int product) => plant.Products[product].At(Now);

    public long Delivered(int product) => plant.Products[product].Delivered;

    /// <summary>Moves the time on. The result is the same in one step as in many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Advance(double now)
    {
        while (NextWake <= now)
            FireFirstTimer();
        plant.Now = double.MaxNative(plant.Now, now);
    }

    /// <summary>Parts were loaded.</summary>
    public void Started(int job, int parts = 1)
    {
        var (operation, machine) = jobs[job];
        operation.InWork += parts;
        machine.InWork += parts;
        machine.Permit = Permit.None;
        if (machine.ClaimedJob != TrackedMachine.NoJob)
            planner.PermitEnded(machine);
        operation.Missing = null;
        if (machine.Campaigns is { } campaigns)
            BookInCampaign(campaigns, operation);
        operation.Staircase.Load(Now, parts);

        foreach (var input in operation.Inputs)
        {
            input.Waiting -= parts;
            input.Returned = Math.Max(input.Returned - parts, 0);
        }

        foreach (var holder in operation.WatchedBy)
            Replan(holder);
        planner.PlanChanged(operation);
        Settle(operation);
    }

    /// <summary>Good parts have left the machine.</summary>
    public void Finished(int job, int parts = 1)
    {
        var (operation, machine) = jobs[job];
        operation.InWork -= parts;
        machine.InWork -= parts;
        PassOn(operation, parts);
        planner.PartsMoved(operation);
        Settle(operation);
    }

    /// <summary>Parts were scrapped on the machine. It and all before it make them again.</summary>
    public void Scrapped(int job, int parts = 1) => FoundInWork(job, -parts);

    /// <summary>Parts are on the machine that were never seen to be loaded, as when control begins.</summary>
    public void FoundInWork(int job, int parts)
    {
        var (operation, machine) = jobs[job];
        operation.InWork += parts;
        machine.InWork += parts;
        if (parts > 0 && machine.Campaigns is { } campaigns)
            BookInCampaign(campaigns, operation);
        Recount(operation, parts);
    }

    /// <summary>More parts wait after the operation than were counted, or with a negative number, fewer.</summary>
    public void FoundWaiting(int operation, long parts)
    {
        var tracked = plant.Operations[operation];
        tracked.Waiting += parts;
        tracked.Returned = Math.Clamp(tracked.Waiting, 0, tracked.Returned);
        tracked.Next?.Missing = null;
        Recount(tracked, parts);
    }

    /// <summary>Adds to what has been demanded so far. A negative number writes off a backlog.</summary>
    public void AddDemand(int product, double parts)
    {
        AnchorPlans();
        var account = plant.Products[product];
        account.Resume(Now, account.At(Now) + parts, account.OrderedAhead(Now));
        ReplanAll();
    }

    /// <summary>How many of the machine's servers are up: for a single machine, 1 or 0.</summary>
    public void SetServersUp(int machine, int servers)
    {
        plant.Machines[machine].ServersUp = servers;
        planner.ServersChanged(plant.Machines[machine]);
        ReplanMachine(machine);
    }

    /// <summary>Whether the machine holds a finished part that cannot leave.</summary>
    public void SetBlocked(int machine, bool blocked)
    {
        plant.Machines[machine].Blocked = blocked;
        foreach (var operation in operationsByMachine[machine])
            planner.PartsMoved(operation);
        SettleMachine(machine);
    }

    /// <summary>Holds an operation whatever the policy says, or lets it go again.</summary>
    public void Pause(int operation, bool isPaused)
    {
        plant.Operations[operation].IsPaused = isPaused;
        ReplanOperation(operation);
    }

    /// <summary>Sets how many parts the operation's permits may run ahead of its count.</summary>
    public void SetLead(int operation, int lead)
    {
        plant.Operations[operation].Lead = lead;
        ReplanOperation(operation);
    }

    /// <summary>
    /// The machine is not loading the part that its permit names, so that part may not be there. Until more such parts
    /// are counted than now, the machine's other operations go first.
    /// </summary>
    public void PassOver(int machine)
    {
        var operation = jobs[PermitOf(machine).Job].Operation;
        var lastTurn = operationsByMachine[machine].Max(other => other.Missing?.Turn ?? 0);
        operation.Missing = new SuspectedShortage(operation.InFront, lastTurn + 1);
        ReplanMachine(machine);
    }

    /// <summary>An operation that was passed over takes its turn again.</summary>
    public void TryAgain(int operation)
    {
        plant.Operations[operation].Missing = null;
        ReplanOperation(operation);
    }

    /// <summary>
    /// A controller that carries on from this one, with its counts and its stock or backlog, under other demand,
    /// machine figures or settings. The machines and routes must be the same. Do not use this one afterwards.
    /// </summary>
    /// <param name="now">The present on the new plant's clock, if its calendar or unit makes that differ.</param>
    public Controller Reconfigured(Layout layout, ControlSettings settings, double? now = null)
    {
        AnchorPlans();
        var rates = layout == plant.Layout ? sharedRates : null;
        var next = new Controller(new TrackedPlant(layout, settings), rates);
        next.plant.Restore(Save().MovedTo(now ?? Now));
        if (settings.Lead != plant.Settings.Lead)
            Array.ForEach(next.plant.Operations, operation => operation.Lead = settings.Lead);

        // What has been demanded so far stays.
        foreach (var (account, before) in next.plant.Products.Zip(plant.Products))
            account.Resume(next.Now, before.At(Now), before.OrderedAhead(Now));

        next.ReplanAll();
        return next;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void PassOn(TrackedOperation operation, int parts)
    {
        if (operation.Next is not null)
        {
            operation.Waiting += parts;
            return;
        }

        operation.Demand.Delivered += parts;
        if (operation.Demand.IsMadeToOrder || !Orders.IsEmpty)
            CreditOrders(operation.Operation.Product);
        else
            operation.Demand.Credited = operation.Demand.Delivered;
        foreach (var capped in cappedOperationsByProduct[operation.Operation.Product])
            Replan(capped);
    }

    private void BookInCampaign(SetupCampaigns campaigns, TrackedOperation operation)
    {
        var product = operation.Operation.Product;
        if (plant.Campaigns is not null && product != campaigns.Product)
            planner.CampaignBegan();
        campaigns.Loaded(product, Now);
    }

    private void FireFirstTimer()
    {
        var slot = plant.Timers.FirstSlot;
        plant.Now = double.MaxNative(Now, NextWake);
        if (slot < plant.ScheduleSlot)
        {
            var operation = plant.Operations[slot];
            if (operation.Staircase.BoundaryAt() <= Now)
                operation.Staircase.CrossBoundary(Now);
            planner.PlanChanged(operation);
        }
        else if (slot == plant.ScheduleSlot && !TryFollowReleases())
        {
            FollowSchedule();
        }

        // A machine's timer needs nothing more than this: the dispatcher looks at its campaigns again.
        planner.Settle();
    }

    // Raw parts may be released one by one. That changes no demand, so only the first operations need a look.
    private bool TryFollowReleases()
    {
        if (plant.Layout.IsSerial || Orders.NextStart <= Now)
            return false;
        foreach (var product in plant.Products)
        {
            if (product.NextChangeOfRate <= Now)
                return false;
        }

        for (var product = 0; product < plant.Products.Length; product++)
        {
            if (plant.Products[product].NextChange > Now)
                continue;

            plant.Products[product].FollowReleases(Now);
            foreach (var operation in firstOperationsByProduct[product])
                Replan(operation);
        }
        plant.SetScheduleTimer();
        return true;
    }

    private void FollowSchedule()
    {
        AnchorPlans();
        foreach (var product in plant.Products)
        {
            if (product.NextChange <= Now)
                product.FollowSchedule(Now);
        }
        FollowOrders();
        ReplanAll();
    }

    private void AnchorPlans()
    {
        foreach (var operation in plant.Operations)
            operation.Staircase.Anchor(Now);
    }

    private void ReplanAll()
    {
        foreach (var operation in plant.Operations)
        {
            operation.Staircase.FindSide(Now);
            Replan(operation);
        }
        plant.SetScheduleTimer();
        planner.PlantChanged();
        planner.Settle();
        if (Invariant.AreChecked)
            ControllerInvariants.Check(plant, plant.Operations);
    }

    private void ReplanOperation(int operation)
    {
        Replan(plant.Operations[operation]);
        Settle(plant.Operations[operation]);
    }

    private void ReplanMachine(int machine)
    {
        foreach (var operation in operationsByMachine[machine])
            Replan(operation);
        SettleMachine(machine);
    }

    // The planner's code is inlined where every part passes. Rarer callers share this copy, to keep that path short.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private void Replan(TrackedOperation operation) => planner.PlanChanged(operation);

    private void Recount(TrackedOperation operation, long parts)
    {
        ShiftUpstream(operation, parts);
        if (parts < 0 && Orders.HasCancelled(operation.Operation.Product))
            TrimCancelledOrders(operation.Operation.Product);
        planner.PartsMoved(operation);
        Settle(operation);
    }

    // A part that is found here has been through every operation upstream, and one that is lost is lost to them all.
    private void ShiftUpstream(TrackedOperation operation, long parts)
    {
        operation.Staircase.Shift(Now, parts);
        Replan(operation);
        foreach (var input in operation.Inputs)
            ShiftUpstream(input, parts);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Settle(TrackedOperation changed)
    {
        planner.Settle();
        if (Invariant.AreChecked)
            ControllerInvariants.Check(plant, [changed]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SettleMachine(int changed)
    {
        planner.Settle();
        if (Invariant.AreChecked)
            ControllerInvariants.Check(plant, operationsByMachine[changed]);
    }

    private TrackedJob Track(Job job) => new(plant.Operations[job.Operation.Index], plant.Machines[job.Machine]);

    private TrackedOperation[] OperationsOf(IEnumerable<Job> machineJobs) =>
        [.. machineJobs.Select(job => plant.Operations[job.Operation.Index])];

    private TrackedOperation[] FirstOperationsOf(DemandAccount product) =>
        [.. plant.Operations.Where(operation => operation.Demand == product && operation.Inputs.Length == 0)];

    private TrackedOperation[] CappedOperationsOf(DemandAccount product) =>
        [.. plant.Operations.Where(operation => operation.Demand == product && operation.WipCap > 0)];

    private readonly record struct TrackedJob(TrackedOperation Operation, TrackedMachine Machine);
}
