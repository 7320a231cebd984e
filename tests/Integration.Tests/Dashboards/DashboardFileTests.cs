using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using NJsonSchema;
using static Sparewatch.Integration.Tests.Dashboards.GrafanaFiles;

namespace Sparewatch.Integration.Tests.Dashboards;

/// <summary>What can be checked without Grafana: its own types, and the rules whose breach stops it or blanks a panel.</summary>
public sealed class DashboardFileTests
{
    private static readonly Lazy<Task<JsonSchema>> Schema = new(() =>
        JsonSchema.FromFileAsync(Repository.PathOf("tests/Integration.Tests/Dashboards/Schema/grafana.json"))
    );

    public static TheoryData<string> Names => [.. DashboardNames];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_dashboard_fits_grafanas_types(string name) => Assert.Empty(await FaultsAsync(Dashboard(name)));

    [Theory]
    [InlineData("\"graphTooltip\":1", "\"graphTooltips\":1")]
    [InlineData("\"schemaVersion\":41", "\"schemaVersion\":\"41\"")]
    [InlineData("\"mode\":\"absolute\"", "\"mode\":\"relative\"")]
    [InlineData("\"graphMode\":\"none\"", "\"graphMode\":\"off\"")]
    [InlineData("\"lineWidth\":2", "\"linewidth\":2")]
    [InlineData("\"custom.width\"", "\"custom.wide\"")]
    public async Task The_check_notices_a_wrong_key_type_or_value(string right, string wrong) =>
        Assert.NotEmpty(await FaultsAsync(JsonNode.Parse(Dashboard("fleet").ToJsonString().Replace(right, wrong))));

    [Theory]
    [MemberData(nameof(Names))]
    public void A_dashboard_uses_only_what_is_provisioned(string name)
    {
        var dashboard = Dashboard(name);
        var panels = dashboard["panels"].Items();
        var variables = dashboard["templating"]["list"].Items();
        string[] known =
        [
            "timeFilter",
            "__interval",
            "__from",
            "__to",
            "__all",
            "__url_time_range",
            "__data",
            "col",
            "tag_asset",
            "tag_block",
            "tag_unit",
            "tag_shard",
            .. variables.Select(variable => variable.Text("name")),
        ];
        var text = dashboard.ToJsonString();

        Assert.Equal(($"sparewatch-{name}", "utc"), (dashboard.Text("uid"), dashboard.Text("timezone")));
        Assert.All([.. panels, .. variables, .. dashboard["annotations"]["list"].Items()], user =>
            Assert.Equal(DataSource.Text("uid"), user["datasource"].Text("uid"))
        );
        Assert.All(panels.SelectMany(panel => panel["targets"].Items()), target =>
            Assert.True((bool)target["rawQuery"])
        );
        Assert.All(Regex.Matches(text, @"\$\{?(\w+)"), used => Assert.Contains(used.Groups[1].Value, known));
        Assert.All(Regex.Matches(text, @"/d/sparewatch-(\w+)"), link =>
            Assert.Contains(link.Groups[1].Value, DashboardNames)
        );
        Assert.Distinct(panels.Select(panel => (int)panel["id"]));

        var cells = panels
            .Select(panel => panel["gridPos"])
            .SelectMany(place =>
                from x in Enumerable.Range((int)place["x"], (int)place["w"])
                from y in Enumerable.Range((int)place["y"], (int)place["h"])
                select (X: x, Y: y)
            )
            .ToList();
        Assert.Distinct(cells);
        Assert.InRange(cells.Max(cell => cell.X), 0, 23);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_override_and_sort_order_names_a_column_of_its_table(string name)
    {
        foreach (var table in Dashboard(name)["panels"].Items().Where(panel => panel.Text("type") == "table"))
        {
            var layout = table["transformations"][0]["options"];
            var columns = layout["indexByName"].AsObject().Select(column => column.Key);
            var headings = columns.Select(column => layout["renameByName"].Text(column) ?? column).ToList();
            var overridden = table["fieldConfig"]["overrides"].Items().Select(change => change["matcher"]);
            var named = overridden
                .Where(matcher => matcher.Text("id") == "byName")
                .Select(matcher => matcher.Text("options"))
                .Concat(table["options"]["sortBy"].Items().Select(order => order.Text("displayName")));
            Assert.All(named, heading => Assert.Contains(heading, headings));
        }
    }

    [Fact]
    public void The_data_source_speaks_influxql_with_a_token_from_the_environment()
    {
        Assert.Equal(
            ("InfluxQL", "Authorization"),
            (DataSource["jsonData"].Text("version"), DataSource["jsonData"].Text("httpHeaderName1"))
        );
        Assert.Equal("${SPAREWATCH_BUCKET}", DataSource["jsonData"].Text("dbName"));
        Assert.Equal("Token ${SPAREWATCH_INFLUX_TOKEN}", DataSource["secureJsonData"].Text("httpHeaderValue1"));
    }

    [Fact]
    public void The_alert_rules_have_all_that_grafana_needs_to_start()
    {
        var group = AlertGroup;
        var rules = AlertGroup["rules"].Items();
        Assert.All(["name", "folder"], key => Assert.NotEmpty(group.Text(key)));
        Assert.Matches(@"^[1-9]\d*0s$", group.Text("interval"));
        Assert.Distinct(rules.Select(rule => rule.Text("uid")));
        Assert.Distinct(rules.Select(rule => rule.Text("title")));
        Assert.Single(rules, rule => rule.Text("noDataState") == "Alerting");
        foreach (var rule in rules)
        {
            var steps = rule["data"].Items();
            var query = steps[0]["model"];
            Assert.Matches(@"^[\w-]{1,40}$", rule.Text("uid"));
            Assert.Matches(@"^\d+[smh]$", rule.Text("for"));
            Assert.All(["noDataState", "execErrState"], key =>
                Assert.Matches("^(Alerting|OK|KeepLast)$", rule.Text(key))
            );
            Assert.Equal(steps[^1].Text("refId"), rule.Text("condition"));
            Assert.Equal(
                steps[..^1].Select(step => step.Text("refId")),
                steps[1..].Select(step => step["model"].Text("expression"))
            );
            Assert.Equal((DataSource.Text("uid"), "true"), (steps[0].Text("datasourceUid"), query.Text("rawQuery")));
            Assert.Matches(@"^[1-9]\d*$", steps[0]["relativeTimeRange"].Text("from"));
            Assert.Equal(["$timeFilter"], Regex.Matches(query.Text("query"), @"\$\{?\w+").Select(macro => macro.Value));
        }
    }

    private static async Task<List<string>> FaultsAsync(JsonNode dashboard)
    {
        var types = (await Schema.Value).Definitions;
        List<string> faults = [];
        void Check(string type, JsonNode value) =>
            faults.AddRange(types[type].Validate(value.ToJsonString()).Select(fault => $"{type}: {fault}"));

        Check("dashboard-Dashboard", dashboard);
        foreach (var panel in dashboard["panels"].Items())
        {
            var type = panel.Text("type").Replace("-", "");
            Check($"{type}-Options", panel["options"]);
            var overridden = panel["fieldConfig"]
                ["overrides"]
                .Items()
                .SelectMany(change => change["properties"].Items())
                .Select(property => (Key: property.Text("id"), Value: property["value"].DeepClone()))
                .ToLookup(property => property.Key.StartsWith("custom.", StringComparison.Ordinal));
            foreach (
                var custom in overridden[true]
                    .Select(property => new JsonObject { [property.Key["custom.".Length..]] = property.Value })
                    .Append(panel["fieldConfig"]["defaults"]["custom"])
                    .OfType<JsonNode>()
            )
            {
                Check($"{type}-FieldConfig", custom);
            }

            // The SDK gives a field's links the type of a dashboard's, which they do not have.
            overridden[false]
                .Where(property => property.Key != "links")
                .ToList()
                .ForEach(property => Check("FieldConfig", new JsonObject { [property.Key] = property.Value }));
        }

        return faults;
    }
}
