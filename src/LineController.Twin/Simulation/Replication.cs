using LineController.Core.Control;
using LineController.Core.Model;
using LineController.Twin.Statistics;

namespace LineController.Twin.Simulation;

/// <summary>One run of the twin, which can be stopped and read at any time.</summary>
/// <remarks>
/// Time is working time. Products, machines, operations, jobs and buffers are numbered as in the <see cref="Layout"/>.
/// </remarks>
internal sealed class Replication
{
    private readonly Shop shop;

    // The orders that the controller has been given. It notes on each when it is done.
    private QueuedOrder[] queuedOrders = [];

    /// <summary>Begins a run under the controller.</summary>
    /// <param name="number">Runs with the same seed and number see the same failures, whatever their settings.</param>
    /// <param name="rates">The rate program to share with other runs of this layout. Null makes a new one.</param>
    /// <param name="start">Where the plant stands at time zero. Null is its initial WIP, with every machine up.</param>
    /// <param name="isSteered">Whether <see cref="ChangeSettings"/> will be called, which needs a controller.</param>
    /// <param name="fastPaths">Null takes all those that support the plant.</param>
    /// <param name="followsParts">Whether <see cref="BeginFlowTimes"/> will be called.</param>
    public Replication(
        Layout layout,
        ControlSettings settings,
        long seed,
        int number,
        RateProgram? rates = null,
        PlantState? start = null,
        bool isSteered = false,
        FastPaths? fastPaths = null,
        bool followsParts = false
    )
    {
        var equipment = new Equipment(layout, seed, number, fastPaths);
        if (followsParts)
            equipment.FollowParts();
        start ??= PlantState.Initial(layout);

        var isPush = settings.Policy == Policy.Push;
        var hasOnlyReleases = layout.Plant.Orders.All(order => order.Id is null && order.Priority == 0);
        if (isPush && !isSteered && hasOnlyReleases && equipment.FastPaths.OmitsIdleController)
        {
            shop = new Shop<NoControl>(equipment, default, start);
            return;
        }

        Controller = new Controller(layout, settings, 0, rates);
        start?.ApplyTo(Controller);
        if (layout.Orders.Entries.Count > 0)
        {
            queuedOrders = [.. Controller.OrdersOf(layout)];
            Controller.PutOrders(queuedOrders);
        }
        shop = new Shop<DirectControl>(equipment, new DirectControl(Controller), start);
    }

    private Replication(Shop shop) => this.shop = shop;

    public Layout Layout => Equipment.Layout;

    public double Now => shop.Now;

    /// <summary>When the plant or its control next does something. It is infinite if neither will.</summary>
    public double NextEvent => shop.NextEvent;

    /// <summary>Whether all products are made to order, and the last order is out. Time then stands still.</summary>
    public bool IsDone => shop.IsDone;

    /// <summary>Parts in buffers and on machines.</summary>
    public long Wip => shop.Wip;

    /// <summary><see cref="Wip"/> integrated over time.</summary>
    public double WipArea => shop.WipArea;

    /// <summary>Good parts of all products that have left the plant.</summary>
    public long TotalDelivered => Equipment.Ledgers.Sum(ledger => ledger.Delivered);

    /// <summary>Part-operations so far: the measure of how much simulating has been done.</summary>
    public long Operations => Equipment.Jobs.Sum(job => job.Finished + job.Scrapped + job.Reworked);

    /// <summary>Null under push, which needs none, and under a control that the caller brought.</summary>
    public Controller? Controller { get; private set; }

    /// <summary>The twin's inner state. Code outside this folder should use the other members.</summary>
    internal Equipment Equipment => shop.Equipment;

    /// <summary>Begins a run of an empty plant that takes its permits from elsewhere, such as virtual PLCs.</summary>
    public static Replication UnderControl<TControl>(Layout layout, TControl control, long seed, int number)
        where TControl : struct, IShopControl
    {
        var equipment = new Equipment(layout, seed, number);
        return new Replication(new Shop<TControl>(equipment, control));
    }

    /// <summary>Runs through every event up to and including this time, or until <see cref="IsDone"/>.</summary>
    public void RunUntil(double time) => shop.RunUntil(time);

    /// <summary>Fails a machine's first server now, for this long, or sets how long its repair has left.</summary>
    public void Break(int machine, double repairTime) => shop.Break(FirstServerOf(machine).Slot, repairTime);

    /// <summary>Makes raw parts available now. The run must have no controller, which would not know of them.</summary>
    public void Release(IReadOnlyList<RawRelease> releases)
    {
        if (Controller is not null)
            throw new InvalidOperationException("Raw parts can be released from outside only under plain push.");
        shop.Release(releases);
    }

    /// <summary>Carries on under other settings, as a live line does. The run must have a controller.</summary>
    public void ChangeSettings(ControlSettings settings)
    {
        Controller = Controller!.Reconfigured(Layout, settings);
        queuedOrders = [.. queuedOrders.Select(order => Controller.Orders.Find(order.Number) ?? order)];
        var controlledShop = (Shop<DirectControl>)shop;
        controlledShop.ReplaceControl(new DirectControl(Controller));
    }

    /// <summary>Collects the flow time of each part that is delivered from now on.</summary>
    public void BeginFlowTimes() => Array.ForEach(Equipment.Ledgers, ledger => ledger.FlowTimes = new());

    /// <summary>By product, since <see cref="BeginFlowTimes"/>. Null if there were too many parts to follow.</summary>
    public FlowTimeHistogram[]? FlowTimes() =>
        Equipment.FollowsParts ? [.. Equipment.Ledgers.Select(ledger => ledger.FlowTimes!)] : null;

    /// <summary>The orders that are out, in working time.</summary>
    public IEnumerable<OrderCompletion> Completions()
    {
        // The controller may take orders out of turn, so it is the one to say which a part was for.
        var queuedProducts = queuedOrders.Select(order => order.Product).ToHashSet();
        var inTurn = Equipment.Ledgers.Where((_, product) => !queuedProducts.Contains(product));
        var byController = queuedOrders
            .Where(order => order.DoneAt is not null)
            .Select(order => new OrderCompletion(Layout.Orders.Entries[(int)order.Number].Order, order.DoneAt!.Value));
        return inTurn.SelectMany(ledger => ledger.Completions).Concat(byController);
    }

    public long Delivered(int product) => Equipment.Ledgers[product].Delivered;

    public double Demanded(int product) => Equipment.Ledgers[product].Demanded(Now);

    /// <summary>Parts that wait in front of a station, which at an assembly are in several buffers.</summary>
    public long BufferLevel(int station)
    {
        var buffers = Equipment.Buffers.Where(buffer => buffer.Definition.Station == station);
        return buffers.Sum(buffer => buffer.Level);
    }

    /// <summary>Parts in one of the layout's buffers, or on their way to it.</summary>
    public long LevelOfBuffer(int buffer) => Equipment.Buffers[buffer].Level;

    /// <summary>Raw parts that are released and not yet started. Null unless the operation is a first step.</summary>
    public long? RawPartsWaiting(int operation) => Equipment.Raw[operation]?.Ready;

    public JobCounts CountsOfJob(int job)
    {
        var simulated = Equipment.Jobs[job];
        return new JobCounts(simulated.Started, simulated.Finished, simulated.Scrapped, simulated.Reworked);
    }

    /// <summary>The counts of all the machine's jobs together.</summary>
    public JobCounts CountsOfMachine(int machine)
    {
        var jobs = FirstServerOf(machine).Jobs;
        return new JobCounts(
            jobs.Sum(job => job.Started),
            jobs.Sum(job => job.Finished),
            jobs.Sum(job => job.Scrapped),
            jobs.Sum(job => job.Reworked)
        );
    }

    /// <summary>What a machine is doing, or in a bank, the server with this number from 0.</summary>
    public MachineActivity ActivityOf(int machine, int server = 0) =>
        Equipment.ServersByMachine[machine][server].Activity;

    /// <summary>On the operating clock: how much more work a machine's first server can do before it fails.</summary>
    public double WorkUntilFailure(int machine)
    {
        var server = FirstServerOf(machine);
        return server.Activity == MachineActivity.Working ? server.FailsAt - Now : server.WearLeft;
    }

    /// <summary>The deadlock that the plant is in, or null if there is none.</summary>
    public Deadlock? FindDeadlock() => DeadlockSearch.Find(Equipment);

    /// <summary>Throws a <see cref="DeadlockException"/> if the plant has work left and is deadlocked.</summary>
    public void ThrowIfDeadlocked()
    {
        if (!IsDone && FindDeadlock() is { } deadlock)
            throw new DeadlockException(deadlock);
    }

    private Server FirstServerOf(int machine) => Equipment.ServersByMachine[machine][0];
}
