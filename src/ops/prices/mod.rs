//! Models of prices and competitiveness.

mod cost_push_prices;
mod drc;
mod price_system;
mod trade_allocation;
mod wage_profit_curve;

family! { "Prices":
    cost_push_prices::CostPushPrices,
    price_system::PriceSystem,
    wage_profit_curve::WageProfitCurve,
    drc::Drc,
    trade_allocation::TradeAllocation,
}
