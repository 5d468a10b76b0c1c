//! Models of prices and competitiveness.

family! { "Prices":
    cost_push_prices::CostPushPrices,
    price_system::PriceSystem,
    wage_profit_curve::WageProfitCurve,
    drc::Drc,
    trade_allocation::TradeAllocation,
}
