namespace LineController.Service.Signals;

/// <summary>
/// Holds what a source reads from the variables of permits against what it has written there. A gateway may answer from
/// its last scan, so any value that was written lately will do. Any thread may call it.
/// </summary>
internal sealed class ReadBackWatch(TimeProvider time)
{
    private const int MostValuesKept = 256;

    private static readonly TimeSpan LongestEcho = TimeSpan.FromSeconds(3);

    private readonly Dictionary<Tag, Variable> variables = [];
    private readonly Lock gate = new();

    /// <param name="value">The value in the variable's own type.</param>
    public void NoteWritten(TagWrite field, object value, TimeSpan timeToLive)
    {
        // A rate decides nothing, and comes back rounded.
        if (field.Field == PermitField.Rate)
            return;

        lock (gate)
        {
            var now = time.GetTimestamp();
            var variable = VariableOf(field.Tag);
            if (!IsBeingWritten(variable))
                variable.UnconfirmedSince = null;

            // A flag that turns over has only two values, so one that is stuck would always show a recent one. Each is
            // awaited until it has been seen, for as long as the slowest polls may keep missing it.
            if (field.Field == PermitField.Watchdog && value is bool)
            {
                value = variable.UnconfirmedSince is null ? value : variable.Last!.Value.Value;
                variable.Recent.Clear();
                variable.Patience = LongestEcho + timeToLive;
            }

            variable.Last = new Written(value, now);
            variable.TimeToLive = timeToLive;
            variable.Recent.Enqueue(variable.Last.Value);
            var oldestKept = timeToLive / 2 + LongestEcho;
            while (
                variable.Recent.Count > MostValuesKept || time.GetElapsedTime(variable.Recent.Peek().At) > oldestKept
            )
                variable.Recent.Dequeue();

            variable.UnconfirmedSince = variable.ShowsRecentValue ? null : variable.UnconfirmedSince ?? now;
        }
    }

    /// <param name="isAnswer">False for a value that would have come whether or not anything had been written.</param>
    public void NoteRead(Tag tag, object? value, bool isAnswer = true)
    {
        lock (gate)
        {
            var variable = VariableOf(tag);
            var isNews = !Equals(variable.Read, value);
            variable.Read = value;
            if (!variable.ShowsRecentValue)
                return;

            variable.UnconfirmedSince = null;
            variable.HasEchoed |= isNews && isAnswer;
        }
    }

    /// <summary>True if some written value has come back from the tag, in place of another.</summary>
    public bool HasEchoed(Tag tag)
    {
        lock (gate)
            return VariableOf(tag).HasEchoed;
    }

    /// <param name="advice">What to look at if values do not come back.</param>
    public Delivery Judge(Tag tag, string advice)
    {
        lock (gate)
        {
            var variable = VariableOf(tag);
            if (!IsBeingWritten(variable))
                return Delivery.Unknown;
            if (variable.UnconfirmedSince is not { } since)
                return new Delivery(IsConfirmed: true, Doubt: null);
            if (time.GetElapsedTime(since) < variable.Patience)
                return Delivery.Unknown;

            // A value that runs on is left out, so that this stays the same alarm.
            var last = variable.Last!.Value.Value;
            var what = variable.Recent.All(written => Equals(written.Value, last))
                ? $"{SignalValues.Show(last)} was written, and {SignalValues.Show(variable.Read)} was read back."
                : "What is written is not read back.";
            return new Delivery(IsConfirmed: false, $"{what} {advice}");
        }
    }

    private bool IsBeingWritten(Variable variable) =>
        variable.Last is { } last && time.GetElapsedTime(last.At) < variable.TimeToLive;

    private Variable VariableOf(Tag tag)
    {
        if (!variables.TryGetValue(tag, out var variable))
            variables[tag] = variable = new Variable();
        return variable;
    }

    private readonly record struct Written(object Value, long At);

    private sealed class Variable
    {
        public Queue<Written> Recent { get; } = new();

        public Written? Last { get; set; }

        public TimeSpan TimeToLive { get; set; }

        public TimeSpan Patience { get; set; } = LongestEcho;

        public object? Read { get; set; }

        public long? UnconfirmedSince { get; set; }

        public bool HasEchoed { get; set; }

        // An empty text comes back from some servers as no value.
        public bool ShowsRecentValue => Recent.Any(written => Equals(written.Value, Read ?? ""));
    }
}
