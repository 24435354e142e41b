namespace LineController.Core.Files;

/// <summary>A value in a user's file that knows where it stands, so that every complaint can name the line.</summary>
/// <param name="Line">Zero for a value from the command line.</param>
internal sealed record Node(string File, int Line)
{
    /// <summary>What messages call this value: the key that it stands under.</summary>
    public string Name { get; init; } = "the file";

    public string? Scalar { get; init; }

    public IReadOnlyList<Node>? Items { get; init; }

    public IReadOnlyList<(Node Key, Node Value)>? Entries { get; init; }

    /// <summary>Where the value stands in the text, for edits that leave the rest as it is.</summary>
    public Range Span { get; init; }

    /// <summary>Written in braces or brackets.</summary>
    public bool IsFlow { get; init; }

    public bool IsEmpty => Scalar is null && Items is null && Entries is null;

    public string Text => Scalar ?? throw Error($"{Name} must be a single value, but it is {Shape}.", "Write the value after the colon.");

    public string Quoted => $"'{Spelling.Shorten(Text)}'";

    public IReadOnlyList<Node> List => Items
        ?? throw Error($"{Name} must be a list, but it is {Shape}.", "Begin each entry with '- ', or write [a, b].");

    public IReadOnlyList<(Node Key, Node Value)> Map => Entries
        ?? throw Error($"{Name} must hold keys with values, but it is {Shape}.", "Write 'key: value', with a space after the colon.");

    private string Shape => Scalar is not null ? Quoted : Items is not null ? "a list" : Entries is not null ? "a set of keys" : "empty";

    public InputException Error(string cause, string fix) => new(File, Line > 0 ? Line : null, cause, fix);

    public Fields Fields(params string[] keys) => new(this, keys);

    /// <summary>The one of these words that the value spells, in any letter case.</summary>
    public string OneOf(IReadOnlyCollection<string> words, string kind) =>
        words.FirstOrDefault(word => word == Text)
        ?? (words.Where(word => Spelling.Plain(word) == Spelling.Plain(Text)).ToList() is [var only] ? only : null)
        ?? throw Error($"There is no {kind} {Quoted}.", Spelling.Suggest(Text, words));

    public T OneOf<T>(Func<T, string>? word = null)
        where T : struct, Enum
    {
        var values = Enum.GetValues<T>().ToDictionary(word ?? (value => value.ToString().ToLowerInvariant()));
        return values[OneOf(values.Keys, Name)];
    }

    /// <summary>Reads every entry of a list, and reports the problems of all of them at once.</summary>
    public List<T> Each<T>(Func<Node, T> read)
    {
        const int Enough = 10;
        var (results, problems) = (new List<T>(), new List<Problem>());
        foreach (var item in List.TakeWhile(_ => problems.Count < Enough))
        {
            try
            {
                results.Add(read(item));
            }
            catch (InputException e)
            {
                problems.AddRange(e.Problems);
            }
        }
        return problems.Count == 0 ? results : throw new InputException([.. problems.Distinct()]);
    }
}
