using Sparewatch.Core.Models;
using Sparewatch.Core.Primitives;

namespace Sparewatch.Ingest.Definitions;

/// <summary>
/// What the readers found in a mission's database: the parameters with alarms, and what they skipped.
/// </summary>
internal sealed class MissionDatabase
{
    /// <summary>A model of more parameters would pass the limit on the size of a YAML file.</summary>
    public const int MaxParameters = 40_000;

    private readonly OrderedDictionary<string, DefinedParameter> _parameters = [];
    private readonly List<Skipped> _skipped = [];
    private readonly HashSet<string> _doubtfulChannels = [];
    private readonly HashSet<string> _scopes = [];

    /// <summary>The name of the first space system or target.</summary>
    public string? Name { get; set; }

    public IReadOnlyList<DefinedParameter> Parameters => _parameters.Values;

    public IEnumerable<Skipped> Skipped => _skipped.Distinct();

    /// <summary>How many parameters are left out because the database gives them no alarm.</summary>
    public int WithoutAlarms { get; private set; }

    public void Add(DefinedParameter parameter)
    {
        if (!parameter.HasAlarms)
        {
            CountWithoutAlarms(parameter.Channel);
        }
        else if (Names.Fault(parameter.Channel) is { } fault)
        {
            Skip(parameter.Place, channel: null, fault);
        }
        else if (!_parameters.TryAdd(parameter.Channel, parameter))
        {
            var first = _parameters[parameter.Channel].Place;
            Skip(parameter.Place, parameter.Channel, $"it is already defined at {first}");
        }
        else if (_parameters.Count > MaxParameters)
        {
            throw new BadInputException(
                $"{parameter.Place}: the database passes the limit of "
                    + $"{DisplayText.Count(MaxParameters, "parameter")} with alarms; draft its parts one by one"
            );
        }
    }

    public void CountWithoutAlarms(string channel)
    {
        if (!_doubtfulChannels.Contains(channel))
        {
            WithoutAlarms++;
        }
    }

    /// <summary>Notes that a space system or packet was read.</summary>
    /// <param name="prefix">How its channels begin, up to and with the separator.</param>
    public void AddScope(string prefix) => _scopes.Add(prefix);

    public void Skip(Place place, string? channel, string reason)
    {
        _skipped.Add(new Skipped(place, channel, reason));
        if (channel is not null)
        {
            _doubtfulChannels.Add(channel);
        }
    }

    public void Skip(UnusableException unusable, string? channel) => Skip(unusable.Place, channel, unusable.Message);

    /// <summary>Lists an alarm that the mission has turned off on purpose.</summary>
    public void SkipDisabled(Place place, string channel) =>
        _skipped.Add(new Skipped(place, channel, "its limits are disabled"));

    /// <summary>Leaves out a parameter that turned out to be unusable.</summary>
    public void Reject(DefinedParameter parameter, string reason)
    {
        _parameters.Remove(parameter.Channel);
        Skip(parameter.Place, parameter.Channel, reason);
    }

    /// <summary>
    /// Whether the channel's own space system or packet was read. If not, a file may have been left out.
    /// </summary>
    public bool HasScopeOf(string channel)
    {
        var isXtceName = channel.StartsWith('/');
        var separator = isXtceName ? "/" : "__";
        var end = channel.LastIndexOf(separator, StringComparison.Ordinal);
        return end >= 0 && _scopes.Contains(channel[..(end + separator.Length)]);
    }

    /// <summary>Whether something was skipped of this channel, or of the array or aggregate that holds it.</summary>
    public bool IsInDoubt(string channel)
    {
        for (var end = channel.Length; end > 0; end = channel.LastIndexOfAny(['.', '['], end - 1))
        {
            if (_doubtfulChannels.Contains(channel[..end]))
            {
                return true;
            }
        }

        return false;
    }
}
