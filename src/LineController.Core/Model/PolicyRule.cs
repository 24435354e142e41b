namespace LineController.Core.Model;

/// <summary>
/// All that the product knows of one policy: its settings, its rule, and what the tuner may vary. The line file, the
/// controller, the tuner and the reports ask here, so a new policy is one subclass and one member of
/// <see cref="Model.Policy"/>.
/// </summary>
internal abstract class PolicyRule
{
    public abstract Policy Policy { get; }

    /// <summary>The policy as the line file and the command line spell it.</summary>
    public abstract string Name { get; }

    /// <summary>The tables of <see cref="ControlSettings"/> that the policy reads.</summary>
    public abstract PolicyTables Tables { get; }

    /// <summary>True if the cap counts parts one by one, so that a fraction is refused.</summary>
    public virtual bool HasWholeCap => false;

    /// <summary>
    /// True if raising a product's stock target changes nothing but its surplus. The tuner then reads the best target
    /// from a single run, and need not search for it.
    /// </summary>
    public virtual bool CanShiftSurplus => true;

    /// <summary>How the tuner sizes the buffers that the line file leaves open.</summary>
    public virtual BufferSizing BufferSizing => BufferSizing.LeaveUnlimited;

    /// <summary>True if the policy cannot run without <see cref="ControlSettings.Cycle"/>.</summary>
    public virtual bool NeedsCycle => false;

    /// <summary>False for a policy that has no numbers to find.</summary>
    public bool IsTunable => Tables != PolicyTables.None;

    /// <summary>The rule itself: what holds this operation back. The settings must be complete.</summary>
    public abstract OperationLimits LimitsOf(Operation operation, Layout layout, ControlSettings settings);

    /// <summary>The plant's settings with numbers from the formulas alone, to run on until it is tuned.</summary>
    /// <param name="estimate">By operation name: the estimator's hedging point.</param>
    public abstract ControlSettings FirstGuess(Layout layout, IReadOnlyDictionary<string, double> estimate);

    /// <summary>What the tuner may vary on this plant.</summary>
    public abstract TuningParameters TuningParametersFor(Layout layout);

    /// <summary>The further rules that the tuner may switch on for this plant.</summary>
    public abstract IEnumerable<Refinement> RefinementsFor(Layout layout);

    /// <summary>False if the plant lacks what the policy is for, so that it is no rival there.</summary>
    public virtual bool Suits(Layout layout) => true;

    /// <summary>The key of a setting that can keep the line below its demand. Null if there is none.</summary>
    public virtual string? KeyThatLimitsThroughput(ControlSettings settings) => null;
}

/// <summary>The tables of numbers in <see cref="ControlSettings"/>, by their keys in the line file.</summary>
[Flags]
internal enum PolicyTables
{
    None = 0,

    /// <summary>A number for each operation.</summary>
    HedgingPoint = 1,

    /// <summary>A number for each product.</summary>
    Cap = 2,

    /// <summary>A whole number for any operation that has a buffer in front. It may stay empty.</summary>
    Cards = 4,

    /// <summary>A whole number for each product. It may stay empty.</summary>
    Lot = 8,

    /// <summary>The sequence of the products, and the time for a round of them.</summary>
    Wheel = 16,

    /// <summary>All that decides campaigns for the line.</summary>
    Campaigns = Lot | Wheel,

    /// <summary>A pace for each product. It may stay empty.</summary>
    LookAhead = 32,

    /// <summary>A station.</summary>
    Bottleneck = 64,

    /// <summary>One number.</summary>
    BottleneckWeight = 128,

    /// <summary>A whole number for each product.</summary>
    Rope = 256,
}

/// <summary>The ways in which the tuner can size an open buffer.</summary>
internal enum BufferSizing
{
    LeaveUnlimited,

    /// <summary>As small as the twin shows it can be, for a cost within about 1% of an unlimited one.</summary>
    ShrinkOnTwin,

    /// <summary>Just large enough for the parts that its cards allow.</summary>
    FitCards,
}
