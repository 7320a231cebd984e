namespace Sparewatch.Monitor.Outputs.Influx;

/// <summary>Holds heartbeats until InfluxDB takes them, so that an outage leaves no hole in the charts.</summary>
/// <remarks>
/// When they outgrow the bound, every second one is dropped, and from then on half as many are kept. So they stay
/// evenly spread over an outage of any length. The newest is always held.
/// </remarks>
internal sealed class UnsentHeartbeats(int maxLines = UnsentHeartbeats.DefaultMaxLines)
{
    /// <summary>This is about 10 MB, and two requests.</summary>
    private const int DefaultMaxLines = 20_000;

    private readonly List<(long Number, string[] Lines)> _heartbeats = [];
    private long _nextNumber;
    private long _keptOneIn = 1;

    public IEnumerable<string> Lines => _heartbeats.SelectMany(heartbeat => heartbeat.Lines);

    public void Add(string[] lines)
    {
        DropUnkept();
        while (_heartbeats.Count > 0 && _heartbeats.Sum(held => held.Lines.Length) + lines.Length > maxLines)
        {
            if (_heartbeats.Count == 1)
            {
                _heartbeats.Clear();
                break;
            }

            _keptOneIn *= 2;
            DropUnkept();
        }

        _heartbeats.Add((_nextNumber, lines));
        _nextNumber++;
    }

    public void Clear()
    {
        _heartbeats.Clear();
        _nextNumber = 0;
        _keptOneIn = 1;
    }

    private void DropUnkept() => _heartbeats.RemoveAll(heartbeat => heartbeat.Number % _keptOneIn != 0);
}
